import { $, all } from './dom.js'
import { type MorphOptions, morph } from './morph.js'
import { Refusal, showFailure } from './status.js'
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
  let html: string | undefined
  try {
    const reply = await fetch(location.href, { headers: { Accept: 'text/html' }, redirect: 'manual' })
    if (reply.headers.get('Content-Type')?.includes('html')) html = await reply.text()
  } catch {
    // Loading the page would put the browser's own error in its place.
    if (turn !== latest) return
    const text = options?.form ? 'That was sent, but this page' : 'This page'
    const top = $('messages') ?? document.body.lastElementChild ?? document.body
    return showFailure(top, new Refusal(0, `${text} could not be brought up to date.`), () => reloadInPlace(options))
  }
  if (turn === latest) await (html === undefined ? location.reload() : showPage(html, options))
}
