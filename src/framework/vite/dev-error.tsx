import { readFileSync } from 'node:fs'
import { relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import type { ComponentChildren } from 'preact'
import { raw, scriptJson } from '../html/escape.js'
import { HeadScript, Title } from '../view/head.js'

const LINES_AROUND = 4
const FRAMEWORK = fileURLToPath(new URL('..', import.meta.url))

interface Place {
  file: string
  line: number
}

/** The innermost frame in the app's own code. */
function placeOf(stack: string, root: string): Place | undefined {
  for (const [, name = '', line] of stack.matchAll(/^\s*at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/gm)) {
    const file = name.startsWith('file:') ? fileURLToPath(name) : name
    if (file.startsWith(root) && !file.startsWith(FRAMEWORK) && !file.includes('/node_modules/'))
      return { file, line: Number(line) }
  }
  return undefined
}

function renderSource({ file, line }: Place, root: string): ComponentChildren {
  const first = Math.max(1, line - LINES_AROUND)
  const lines = readFileSync(file, 'utf8')
    .split(/\r?\n/)
    .slice(first - 1, line + LINES_AROUND)
  const numbered = lines.map((text, index) => `${String(first + index).padStart(4)}  ${text}\n`)
  return (
    <>
      <h2>{`${relative(root, file)}:${line}`}</h2>
      <pre>{numbered.map((text, index) => (first + index === line ? <mark>{text}</mark> : text))}</pre>
    </>
  )
}

/** The crash page of development. An error from the compiler also opens Vite's overlay. */
export function renderDevError(error: unknown, root: string, viteClient: string): ComponentChildren {
  const { name = 'Error', plugin, id, loc, frame, ...rest } = Object(error)
  const message = stripVTControlCharacters(error instanceof Error ? error.message : (rest.message ?? String(error)))
  const stack = stripVTControlCharacters(error instanceof Error ? (error.stack ?? '') : '')
  const place = placeOf(stack, root)
  const overlay = scriptJson({ message, stack: '', plugin, id, loc, frame: frame && stripVTControlCharacters(frame) })
  return (
    <>
      <Title>{name}</Title>
      <pre class="crash">{message}</pre>
      {place && renderSource(place, root)}
      <h2>Stack</h2>
      <pre>
        {stack
          .split('\n')
          .filter((line) => /^\s+at /.test(line))
          .map((line) => `${line.trim()}\n`)}
      </pre>
      {plugin && (
        <HeadScript>
          {raw(`import { ErrorOverlay } from '${viteClient}'; document.body.append(new ErrorOverlay(${overlay}))`)}
        </HeadScript>
      )}
    </>
  )
}
