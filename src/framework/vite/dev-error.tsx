// How development shows a crash: the message, the app's own line, and a stack with all else folded away.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import type { ComponentChildren } from 'preact'
import { raw, scriptJson } from '../html/escape.js'
import { blamedFor } from '../html/source-place.js'
import { HeadLink, HeadScript, Title } from '../view/head.js'
import { useCtx } from '../view/use-ctx.js'
import { type Frame, framesOf, placeIn } from './frames.js'
import { VITE_CLIENT, VITE_PREFIX } from './paths.js'

const LINES_AROUND = 4
const MOST_CAUSES = 3
const STYLESHEET = `${VITE_PREFIX}@fs${new URL('./public/dev.css', import.meta.url).pathname}?direct`

export const DevStyles = (): ComponentChildren => <HeadLink rel="stylesheet" href={STYLESHEET} />

/** The script of development has Vite open the editor. */
export function EditorLink({ place }: { place: string }): ComponentChildren {
  const href = `${useCtx().base}${VITE_PREFIX}__open-in-editor?file=${encodeURIComponent(place)}`
  return (
    <a href={href} data-editor="" title="Open in the editor">
      {place}
    </a>
  )
}

function renderSource(place: string, root: string): ComponentChildren {
  const [, file = '', number] = /^(.*):(\d+)$/.exec(place) ?? []
  if (!existsSync(join(root, file))) return undefined
  const line = Number(number)
  const first = Math.max(1, line - LINES_AROUND)
  const lines = readFileSync(join(root, file), 'utf8')
    .split(/\r?\n/)
    .slice(first - 1, line + LINES_AROUND)
  const numbered = lines.map((text, index) => `${String(first + index).padStart(4)}  ${text}\n`)
  return (
    <>
      <h2>
        <EditorLink place={place} />
      </h2>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls sideways */}
      <pre class="source" tabIndex={0}>
        {numbered.map((text, index) => (first + index === line ? <mark>{text}</mark> : text))}
      </pre>
    </>
  )
}

function renderStack(frames: readonly Frame[]): ComponentChildren {
  const runs: Frame[][] = []
  for (const frame of frames) {
    const run = runs.at(-1)
    if (run && !frame.place && !run[0]?.place) run.push(frame)
    else runs.push([frame])
  }
  return (
    <ol class="stack">
      {runs.map((run) => (
        <li>
          {run[0]?.place ? (
            [/^at (.*? )\(/.exec(run[0].text)?.[1], <EditorLink place={run[0].place} />]
          ) : (
            <details>
              <summary>{run.length === 1 ? '1 frame' : `${run.length} frames`} outside the app</summary>
              <pre>{run.map(({ text }) => text).join('\n')}</pre>
            </details>
          )}
        </li>
      ))}
    </ol>
  )
}

const messageIn = (error: unknown): string => stripVTControlCharacters(String(Object(error).message ?? error))

function causesOf(error: unknown): unknown[] {
  const chain = [error]
  while (chain.length <= MOST_CAUSES && Object(chain.at(-1)).cause !== undefined) chain.push(Object(chain.at(-1)).cause)
  return chain
}

function renderDetails(error: unknown, root: string): ComponentChildren {
  const chain = causesOf(error)
  const stacks = chain.map((own) =>
    framesOf(stripVTControlCharacters(own instanceof Error ? (own.stack ?? '') : ''), root),
  )
  const source = blamedFor(error)
  const place =
    stacks.flat().find((frame) => frame.place)?.place ?? (source && placeIn(root, source.fileName, source.lineNumber))
  return [
    place && renderSource(place, root),
    chain.slice(1).map((cause) => <p>Caused by: {messageIn(cause)}</p>),
    renderStack(stacks[0] ?? []),
  ]
}

/** For a crash that has not taken the whole page with it: that of an action, a region or an island. */
export function renderErrorReport(error: unknown, root: string): ComponentChildren {
  return (
    <div class="crash-report" role="alert" lang="en" dir="ltr">
      <DevStyles />
      <pre class="crash-message">
        {error instanceof Error ? `${error.name}: ${messageIn(error)}` : messageIn(error)}
      </pre>
      {renderDetails(error, root)}
    </div>
  )
}

/** An error from the compiler also opens Vite's overlay. */
export function renderErrorPage(error: unknown, root: string): ComponentChildren {
  const { name = 'Error', plugin, id, loc, frame } = Object(error)
  const message = messageIn(error)
  const overlay = scriptJson({ message, stack: '', plugin, id, loc, frame: frame && stripVTControlCharacters(frame) })
  return (
    <div class="crash-details" lang="en" dir="ltr">
      <Title>{name}</Title>
      <DevStyles />
      <pre class="crash crash-message">{message}</pre>
      {renderDetails(error, root)}
      {plugin && (
        <HeadScript>
          {raw(`import { ErrorOverlay } from '${VITE_CLIENT}'; document.body.append(new ErrorOverlay(${overlay}))`)}
        </HeadScript>
      )}
    </div>
  )
}
