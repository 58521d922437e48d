import { all, copyOf } from './dom.js'
import { served } from './markup.js'

const STYLESHEET = 'link[rel~=stylesheet]'

const isBundled = (url: string): boolean => url.includes('/__jifty/')
const urlOf = (tag: Element): string => tag.getAttribute('href') ?? tag.getAttribute('src') ?? ''

function identityOf(own: Element): string {
  const tag = (served.get(own)?.markup ?? own) as Element
  // In development, Vite adds the time of the last edit.
  if (isBundled(urlOf(tag))) return tag.getAttribute('rel') + urlOf(tag).replace(/\?.*/, '')
  return tag.outerHTML.replace(/ nonce=".*?"/, '')
}

const tagsIn = (head: ParentNode): Element[] => [...head.children].filter((tag) => !tag.matches('title,noscript'))

/** Adds the tags that the page lacks. Resolves once the stylesheets among them have loaded. */
export function extendHead(wanted: ParentNode): Promise<unknown> {
  const present = new Map(tagsIn(document.head).map((tag) => [identityOf(tag), tag]))
  const nonce = document.querySelector<HTMLElement>('script[nonce]')?.nonce ?? ''
  const loads: Array<Promise<unknown>> = []
  const tags = tagsIn(wanted)
  for (const [index, markup] of tags.entries()) {
    if (present.has(identityOf(markup))) continue
    const tag = copyOf(markup) as HTMLElement
    tag.textContent = markup.textContent
    // The page's policy was made before this code came. Anything else has to pass that policy by itself.
    if (tag.matches('script:not([src])')) tag.nonce = nonce
    if (tag.matches(`${STYLESHEET}:not([disabled])`))
      loads.push(new Promise((settle) => Object.assign(tag, { onload: settle, onerror: settle })))
    // The order of stylesheets decides the cascade.
    const later = tags
      .slice(index)
      .find((other) => tag.matches(STYLESHEET) && other.matches(STYLESHEET) && present.has(identityOf(other)))
    document.head.insertBefore(tag, (later && present.get(identityOf(later))) ?? null)
    served.set(tag, { markup, children: [] })
  }
  return Promise.all(loads)
}

/** Removes the server's tags that it no longer sends. A script that has run cannot be taken back. */
export function pruneHead(wanted: ParentNode, keepsBundles: boolean): void {
  const identities = new Set(tagsIn(wanted).map(identityOf))
  for (const tag of tagsIn(document.head)) {
    const isKept = tag.matches('script:not([type$=json])') || (keepsBundles && isBundled(urlOf(tag)))
    if ((served.has(tag) || tag.matches('link[data-vite-dev-id]')) && !isKept && !identities.has(identityOf(tag)))
      tag.remove()
  }
}

/** Stands for the title and the head tags that the regions in an element ask for. */
export const headWishesIn = (element: Element): string =>
  String(all('[data-head]', element).map(({ dataset }) => dataset.head))
