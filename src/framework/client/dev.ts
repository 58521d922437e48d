// In development, brings an open page up to date when a file on the server has changed, and shows its crashes.
import { addDevTools, INSPECTOR, openEditors } from './dev-tools.js'
import { all, create } from './dom.js'
import { rememberPage } from './markup.js'
import { fetchPage, parsePage, showPage } from './page.js'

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
  overlay?.remove()
  for (const link of all('link[href*="dev.css"]', page)) content.append(link.cloneNode())
  overlay = create('dialog', { id: 'jifty-crash' }, ...content.childNodes)
  overlay.setAttribute('closedby', 'any')
  overlay.style.cssText = 'width:60rem;max-width:90vw'
  document.documentElement.append(overlay)
  overlay.showModal()
}

/** An island or a script has thrown. The server knows which line of the source that was. */
async function reportCrash(error: unknown): Promise<void> {
  if (!(error instanceof Error) || !error.stack?.includes('/__jifty/dev/src/') || overlay?.open) return
  const body = JSON.stringify({ name: error.name, message: error.message, stack: error.stack })
  showCrash(parsePage(await (await fetch(`${INSPECTOR}/crash`, { method: 'POST', body })).text()))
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
openEditors(document)
if (!location.href.startsWith(INSPECTOR) && window === top) addDevTools()
addEventListener('error', ({ error }) => reportCrash(error))
addEventListener('unhandledrejection', ({ reason }) => reportCrash(reason))
// Vite looks for these very words.
;(import.meta as { hot?: { on(event: string, listener: () => void): void } }).hot?.on('jifty:changed', refresh)
