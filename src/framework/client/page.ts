import { all } from './dom.js'
import { type MorphOptions, morph } from './morph.js'
import { loadAssets } from './transport.js'

let latest = 0

/** Morphs the whole page into another rendering of it. */
export async function showPage(html: string, options?: MorphOptions): Promise<void> {
  const next = new DOMParser().parseFromString(html, 'text/html')
  const urls = (selector: string, name: string): string[] =>
    all(selector, next.head).map((tag) => tag.getAttribute(name) ?? '')
  await loadAssets({ styles: urls('link[rel=stylesheet]', 'href'), scripts: urls('script[type=module][src]', 'src') })
  document.title = next.title
  // This parser has scripting off, so it made real elements of these.
  for (const fallback of all('noscript', next)) fallback.remove()
  morph(document.body, next.body, options)
}

/** Fetches the page again and morphs it. If the URL now leads elsewhere, the browser goes there. */
export async function reloadInPlace(options?: MorphOptions): Promise<void> {
  const turn = ++latest
  const reply = await fetch(location.href, { headers: { Accept: 'text/html' }, redirect: 'manual' }).catch(
    () => undefined,
  )
  const html = reply?.headers.get('Content-Type')?.includes('html') ? await reply.text() : undefined
  if (turn === latest) await (html === undefined ? location.reload() : showPage(html, options))
}
