// Does with the reply to a form what the browser would have done.
import { create } from './dom.js'
import type { MorphOptions } from './morph.js'
import { parsePage, reloadInPlace, showPage } from './page.js'
import { goTo, stepAside } from './page-state.js'
import { kindOf } from './transport.js'

/** `filename*` holds the real name, and `filename` a stand-in that is safe in a header. */
function fileNameIn(disposition: string): string {
  const [, encoded] = /filename\*=utf-8'[^']*'([^;\s]+)/i.exec(disposition) ?? []
  const [, quoted, bare = ''] = /filename=(?:"((?:\\.|[^"\\])*)"|([^;]+))/i.exec(disposition) ?? []
  // Unlike decodeURIComponent, this does not throw at a stray %.
  const decode = (text: string): string =>
    new URLSearchParams(`n=${text.replace(/[+&]/g, encodeURIComponent)}`).get('n') ?? ''
  return encoded ? decode(encoded) : (quoted?.replace(/\\(.)/g, '$1') ?? bare)
}

async function showBody(response: Response, options: MorphOptions): Promise<void> {
  const type = response.headers.get('Content-Type') ?? ''
  const disposition = response.headers.get('Content-Disposition') ?? ''
  const isAttachment = disposition.startsWith('attachment')
  if (isAttachment || !/^(?:text\/(?:html|plain)|application\/json)/.test(type)) {
    // A drawing may hold a script, and a blob's URL is of this origin.
    const isShown = !isAttachment && /^(?:image\/(?!svg)|application\/pdf)/.test(type)
    const href = URL.createObjectURL(await response.blob())
    return create('a', isShown ? { href } : { href, download: fileNameIn(disposition) }).click()
  }
  const text = await response.text()
  if (kindOf(response) !== 'page') stepAside()
  await showPage(parsePage(type.includes('html') ? text : create('pre', {}, text).outerHTML), options)
}

async function redirect(target: URL, options: MorphOptions): Promise<boolean> {
  if (target.origin + target.pathname !== location.origin + location.pathname) {
    location.assign(target)
    return true
  }
  goTo(target)
  await reloadInPlace(options)
  // Only a navigation scrolls to an anchor and makes it the :target. This one stays in the document.
  if (target.hash && location.href === target.href) location.replace(target)
  return false
}

/** Returns whether the browser is leaving the page. */
export async function follow(
  response: Response,
  url: string,
  options: (succeeded: boolean) => MorphOptions,
): Promise<boolean> {
  const kind = kindOf(response)
  if (kind === 'redirect') return redirect(new URL((await response.json()).redirect, location.href), options(true))
  // Middleware, or a rule with Express's own `res`, has redirected.
  if (response.url !== new URL(url, location.href).href) return redirect(new URL(response.url), options(true))
  if (response.status !== 204) await showBody(response, options(false))
  return false
}
