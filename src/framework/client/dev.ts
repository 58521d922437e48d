// In development, brings an open page up to date when a file on the server has changed.
import { all, create } from './dom.js'
import { rememberPage } from './markup.js'
import { fetchPage, showPage } from './page.js'

const CRASH = 'pre.crash'
/** Inline code that has run cannot be taken back. */
const codeIn = (page: Document): string =>
  String(all('script:not([src],[type$=json])', page).map((tag) => tag.textContent))
const ownCode = codeIn(document)
let overlay: HTMLDialogElement | undefined
let latest = 0

/** A half-written file must not cost the page its state, so the error goes on top of it. */
function showCrash(page: Document): void {
  const content = document.importNode(page.querySelector('main') ?? page.body, true)
  overlay = create('dialog', { id: 'jifty-crash' }, ...content.childNodes)
  overlay.style.cssText = 'width:60rem;max-width:90vw'
  document.documentElement.append(overlay)
  overlay.showModal()
}

async function refresh(): Promise<void> {
  // A module that has failed to load stays failed for as long as the page lives.
  if (document.querySelector('vite-error-overlay')) return location.reload()
  const turn = ++latest
  const { page } = await fetchPage()
  if (turn !== latest) return
  overlay?.close()
  overlay?.remove()
  const wasCrash = document.querySelector(CRASH) !== null
  if (page?.querySelector(CRASH) && !wasCrash) showCrash(page)
  else if (!page || wasCrash || codeIn(page) !== ownCode) location.reload()
  else await showPage(page, { isThorough: true })
}

rememberPage()
// Vite looks for these very words.
;(import.meta as { hot?: { on(event: string, listener: () => void): void } }).hot?.on('jifty:changed', refresh)
