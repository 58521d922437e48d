import { createHash } from 'node:crypto'
import type { ComponentChildren } from 'preact'
import type { Rendered } from '../html/job.js'
import type { Mark } from '../html/output.js'
import { render } from '../html/render.js'
import type { InnerContext } from '../request/context.js'
import { type Awaitable, andThen } from '../support/awaitable.js'
import { checkSpelling } from './check-layout.js'
import { collectHead, HeadTag, renderTags } from './head.js'
import type { Frame, LayoutClass } from './layout.js'
import { CurrentRequest } from './use-ctx.js'

function renderIn({ ctx }: Frame, node: ComponentChildren): Promise<Rendered> {
  return render(<CurrentRequest value={ctx as InnerContext}>{node}</CurrentRequest>, ctx)
}

/** A page with no layout is sent as it is. If it writes a `<head>`, its stylesheets and head tags go in there. */
async function renderBare(frame: Frame): Promise<Rendered> {
  const { html, marks } = await renderIn(frame, frame.content)
  const headEnd = html.indexOf('</head>')
  if (headEnd < 0) return { html, marks }
  const tags = collectHead(marks)
  const title = tags.find(({ tag }) => tag === 'title')?.text ?? frame.meta.title
  const head = await renderIn(frame, [
    title !== undefined && !html.slice(0, headEnd).includes('<title') && <title>{title}</title>,
    renderTags(tags, 'meta'),
    frame.assets(false, marks),
    renderTags(tags, 'link'),
    renderTags(tags, 'script'),
  ])
  const doctype = html.startsWith('<html') ? '<!doctype html>' : ''
  return { html: doctype + html.slice(0, headEnd) + head.html + html.slice(headEnd), marks }
}

export function renderDocument(frame: Frame, Chosen: LayoutClass | false): Awaitable<Rendered> {
  if (Chosen === false) return renderBare(frame)
  const layout = new Chosen(frame)
  checkSpelling(layout)

  const Document = (): ComponentChildren => layout.render()
  return andThen(layout.init(), () => renderIn(frame, <Document />))
}

/** The CSP sources that let the page's inline scripts run. */
export function inlineScriptHashes(marks: readonly Mark[]): string[] {
  const hashes: string[] = []
  for (const mark of marks) {
    if (!(mark instanceof HeadTag) || mark.tag !== 'script' || mark.text === '') continue
    if (String(mark.attributes.type).endsWith('json')) continue
    // Browsers hash the text after they have turned CRLF into LF.
    hashes.push(`'sha256-${createHash('sha256').update(mark.text.replace(/\r\n?/g, '\n')).digest('base64')}'`)
  }
  return hashes
}
