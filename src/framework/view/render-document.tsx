import { createHash } from 'node:crypto'
import type { ComponentChildren } from 'preact'
import { type Mark, WITH_KEYS } from '../html/output.js'
import { render } from '../html/render.js'
import { Rendered } from '../html/render-pass.js'
import { syntaxFor } from '../html/syntax.js'
import type { InnerContext } from '../request/context.js'
import { type Awaitable, andThen } from '../support/awaitable.js'
import { checkSpelling } from './check-layout.js'
import { collectHead, HeadTag, renderTags } from './head.js'
import type { LayoutClass, LayoutProps } from './layout.js'
import { CurrentRequest } from './use-ctx.js'

const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'

function renderIn({ ctx }: LayoutProps, node: ComponentChildren): Promise<Rendered> {
  const inner = ctx as InnerContext
  // In development an edit morphs any page.
  return render(<CurrentRequest value={inner}>{inner.isDev ? [WITH_KEYS, node] : node}</CurrentRequest>, ctx)
}

/** A page with no layout is sent as it is. If it writes a `<head>`, its stylesheets and head tags go in there. */
async function renderBare(layoutProps: LayoutProps): Promise<Rendered> {
  const { html, marks } = await renderIn(layoutProps, layoutProps.content)
  const headEnd = html.indexOf('</head>')
  if (headEnd < 0) return Rendered.of(html, marks)
  const tags = collectHead(marks)
  const title = tags.find(({ tag }) => tag === 'title')?.text ?? layoutProps.title
  const head = await renderIn(layoutProps, [
    title !== undefined && !html.slice(0, headEnd).includes('<title') && <title>{title}</title>,
    renderTags(tags, 'meta'),
    layoutProps.assets(false, marks),
    renderTags(tags, 'link'),
    renderTags(tags, 'script'),
  ])
  const doctype = html.startsWith('<html') ? '<!doctype html>' : ''
  return Rendered.of(doctype + html.slice(0, headEnd) + head.html + html.slice(headEnd), marks)
}

/** XML or text has no layout, and no head to add to. */
export async function renderData(layoutProps: LayoutProps, contentType: string): Promise<Rendered> {
  const rendered = await renderIn(layoutProps, layoutProps.content)
  if (syntaxFor(contentType) !== 'xml') return rendered
  const xml = rendered.html
  return Rendered.of(/^\s*<\?xml\s/.test(xml) ? xml : XML_DECLARATION + xml, rendered.marks)
}

export function renderDocument(layoutProps: LayoutProps, Chosen: LayoutClass | false): Awaitable<Rendered> {
  if (Chosen === false) return renderBare(layoutProps)
  const layout = new Chosen(layoutProps)
  checkSpelling(layout)

  const Document = (): ComponentChildren => layout.render()
  return andThen(layout.init(), () => renderIn(layoutProps, <Document />))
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
