// Finds what a document refers to, and what in it needs a server.
import { type DefaultTreeAdapterTypes, parse } from 'parse5'

type Node = DefaultTreeAdapterTypes.Node

export interface Reading {
  urls: string[]
  /** Such as "a form". */
  needs: Set<string>
}

const URL_ATTRIBUTES = /^(?:href|src|poster|data)$/
const CSS_URL = /(?:url\(\s*|@import\s+(?=["']))(?:"([^"]*)"|'([^']*)'|([^\s"')]+))/g
/** Content in the CAS may be named anywhere, such as in an island's props. */
const STORED_URL = /(?<=["'(])\/[^\s"'()<>\\]*?__jifty\/cas\/[\w-]+\/[\da-f]{64}/g

export function urlsInCss(css: string): string[] {
  return [...css.matchAll(CSS_URL)].map(([, double, single, bare]) => double ?? single ?? bare ?? '')
}

export function urlsInXml(xml: string): string[] {
  const found = xml.matchAll(/<(?:loc|link)>([^<]+)|\shref="([^"]+)"/g)
  return [...found].map(([, text, attribute]) => (text ?? attribute ?? '').replaceAll('&amp;', '&').trim())
}

function visit(node: Node, reading: Reading): void {
  if ('attrs' in node) {
    for (const { name, value } of node.attrs) {
      if (URL_ATTRIBUTES.test(name)) reading.urls.push(value)
      else if (name.endsWith('srcset'))
        reading.urls.push(...value.split(/,\s+|(?<=\s\S+),/).map((it) => it.trim().split(/\s/)[0] ?? ''))
      else if (name === 'style') reading.urls.push(...urlsInCss(value))
      else if (name === 'data-region') reading.needs.add('a region')
      else if (name === 'data-live') reading.needs.add('live updates')
    }
    const attribute = (wanted: string): string | undefined => node.attrs.find(({ name }) => name === wanted)?.value
    const postsElsewhere = /^(?:[a-z][a-z\d+.-]*:|\/\/)/i.test(attribute('action') ?? '')
    if (node.tagName === 'form' && !postsElsewhere && attribute('method') !== 'dialog') reading.needs.add('a form')
    if (node.tagName === 'meta' && /image$/.test(attribute('property') ?? attribute('name') ?? ''))
      reading.urls.push(attribute('content') ?? '')
  }
  if ('value' in node && node.parentNode?.nodeName === 'style') reading.urls.push(...urlsInCss(node.value))
  if ('content' in node) visit(node.content, reading)
  if ('childNodes' in node) for (const child of node.childNodes) visit(child, reading)
}

export function readHtml(html: string): Reading {
  const stored = html.includes('__jifty/cas/') ? html.match(STORED_URL) : undefined
  const reading: Reading = { urls: [...(stored ?? [])], needs: new Set() }
  visit(parse(html, { scriptingEnabled: false }), reading)
  return reading
}
