import type { BrowserText } from '../i18n/browser-text.js'
import { mergeAttributes } from './attributes.js'
import { changePage } from './change-page.js'
import { unsavedControls } from './controls.js'
import { all, CONTROLS, REGION } from './dom.js'
import { extendHead, pruneHead } from './head.js'
import { traitsOf } from './identity.js'
import { readKeys, type Served, served } from './markup.js'
import { type MorphOptions, morph } from './morph.js'
import { clearFailure, OUT_OF_DATE, Refusal, showFailure, topOfPage } from './status.js'
import { t } from './text.js'
import { isNewerThan, replies, takeTurn } from './turns.js'

let latest = 0

export const parsePage = (html: string): Document => readKeys(new DOMParser().parseFromString(html, 'text/html'))

/** Morphs the whole page into another rendering of it. */
export async function showPage(next: Document, options: MorphOptions = {}, isPartial = false): Promise<void> {
  await extendHead(next.head)
  replies.count++
  await changePage(document.body, () => {
    const root = served.get(document.documentElement) as Served
    mergeAttributes(document.documentElement, root.markup as Element, next.documentElement)
    root.markup = next.documentElement
    document.title = next.title
    // What stays in the page without being in this rendering still needs its styles.
    pruneHead(next.head, isPartial || next.querySelector('[data-lazy]') !== null)
    morph(document.body, next.body, options)
  })
}

/** The page as it now is, or nothing if its URL has come to lead elsewhere. */
export async function fetchPage(): Promise<{ status: number; page?: Document }> {
  // A lazy region that has loaded has a say in the head.
  const shown = String(all(`${REGION}[data-head]`).map(({ id }) => id))
  const reply = await fetch(location.href, {
    headers: { Accept: 'text/html', 'Jifty-Shown': shown },
    redirect: 'manual',
  })
  const isHtml = reply.headers.get('Content-Type')?.includes('html')
  return { status: reply.status, page: isHtml ? parsePage(await reply.text()) : undefined }
}

/** Whether a page has no place for something that has been typed into this one. */
function wouldLoseText(page: Document | undefined, sent: HTMLFormElement | undefined): boolean {
  const nameOf = (control: Node): string => traitsOf(control).kind + traitsOf(control).records
  const places = new Set(page && all(CONTROLS, page).map(nameOf))
  const typed = unsavedControls().filter((control) => !sent?.contains(control))
  return typed.some(
    (control) => !page || (served.has(control) && !places.has(nameOf((served.get(control) as Served).markup))),
  )
}

interface Reload extends MorphOptions {
  /** Nobody asked for it, so it must lose nothing that was typed. */
  isUnasked?: boolean
  /** Only what is around the regions and the messages is wanted. */
  isPartial?: boolean
  /** What "Try again" does, if not the same. */
  retry?(): unknown
}

/** Fetches the page again and morphs it. If the URL now leads elsewhere, the browser goes there. */
export async function reloadInPlace(reload: Reload = {}): Promise<void> {
  const { form, isUnasked, isPartial, retry = () => reloadInPlace(reload) } = reload
  const turn = takeTurn()
  if (!isPartial) latest = turn
  const top = topOfPage()
  const fail = (text: BrowserText): void => showFailure(top, new Refusal(0, t(text)), retry)
  const { status, page } = await fetchPage().catch(() => ({ status: 503, page: undefined }))
  if (turn < latest) return
  clearFailure(top)
  // The browser's own error page, or a proxy's, must not take the place of this one.
  if (status > 500 || (status === 500 && (isPartial || wouldLoseText(page, form))))
    return fail(`${form ? 'That was sent, but this page' : 'This page'} could not be brought up to date.`)
  if (isPartial && status !== 200) return
  if (isUnasked && wouldLoseText(page, form)) return fail(OUT_OF_DATE)
  if (!page) return location.reload()
  const skip = (element: Element): boolean =>
    isNewerThan(turn, element) || (!!isPartial && element.matches(`${REGION},#messages`))
  await showPage(page, { ...reload, skip }, isPartial)
}
