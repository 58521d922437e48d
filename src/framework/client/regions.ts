// What a visitor does to regions: their links, their forms, and Back.
import { watchSwap } from './announce.js'
import { all, debouncer, delegate, UPDATED } from './dom.js'
import { exchange, forgetPreload, leave, needsWholePage, preload } from './exchange.js'
import { regionNamed } from './fragments.js'
import { reloadInPlace } from './page.js'
import { belongsTo, goTo, here, onTravel, pageUrl, withParams } from './page-state.js'
import { clearFailure, showFailure } from './status.js'
import { started, takeTurn } from './turns.js'

interface Visit {
  url: string
  effect?: string
  scroll?: boolean
  pressed?: Element | null
  replacesHistory?: boolean
}

const LINK = 'a[data-change]'

async function visit(element: HTMLElement, wanted: Visit): Promise<void> {
  const { url, effect, scroll, pressed, replacesHistory } = wanted
  const changes = [{ element, effect }]
  const afterSwap = watchSwap(element)
  clearFailure(element)
  try {
    if (await exchange({ changes, url, replacesHistory, by: 'visitor', morphOptions: () => ({ pressed }) }))
      afterSwap(scroll)
  } catch (error) {
    if (!needsWholePage(error)) return showFailure(element, error, () => visit(element, wanted))
    if (error.status !== 409) return leave(url, {})
    // Only the region's token is out of date, after a deploy say.
    goTo(url, replacesHistory)
    await reloadInPlace({ isUnasked: true })
  }
}

/** Where a link leads from the page's present state, which other regions may have changed since it was rendered. */
function destinationOf(link: HTMLAnchorElement): { region: HTMLElement | null; url: string } {
  const { target, resets, query } = JSON.parse(link.dataset.change ?? '')
  const url = withParams(pageUrl(), (name) => resets && belongsTo(target, name), Object.entries(query))
  return { region: regionNamed(target), url }
}

function followLink(link: HTMLAnchorElement, event: MouseEvent): void {
  if (event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return
  const { confirm: question, effect, scroll } = link.dataset
  const { region, url } = destinationOf(link)
  const isDeclined = question !== undefined && !confirm(question)
  if (isDeclined || region) event.preventDefault()
  if (region && !isDeclined)
    visit(region, { url, effect, scroll: scroll ? scroll === 'true' : undefined, pressed: link })
}

/** Readies a link that is about to be followed, perhaps into another tab. */
function readyLink(link: HTMLAnchorElement): void {
  const step = new URL(link.href).searchParams.get('J:GO')
  if (step) link.href = withParams(pageUrl(), () => false, [['J:GO', step]])
  if (!link.matches(LINK)) return
  const { region, url } = destinationOf(link)
  link.href = url
  if (region && 'preload' in link.dataset) preload({ changes: [{ element: region }], url })
}

const typing = debouncer(200)
/** The URL that typing has led to. More typing replaces that step of the history. */
let typedUrl: string | false = false

/** Returns whether the region is in the page. */
function applyForm(form: HTMLFormElement, submitter: HTMLElement | null, isTyping: boolean): boolean {
  const { target = '' } = form.dataset
  const region = regionNamed(target)
  const typed = [...new FormData(form, submitter)].filter(([name, value]) => !name.startsWith('J:') && value !== '')
  const url = withParams(
    pageUrl(),
    (name) => name.startsWith(`${target}.`),
    typed.map(([name, value]) => [`${target}.${name}`, value]),
  )
  typing(form)
  const from = here()
  const wanted = { url, replacesHistory: from === typedUrl, pressed: submitter, scroll: isTyping ? false : undefined }
  if (region)
    visit(region, wanted).then(() => {
      if (!isTyping || here() !== from) typedUrl = isTyping && here()
    })
  return region !== null
}

async function travel(): Promise<void> {
  // The inputs have to show the state that was travelled to, not what was typed since.
  for (const form of all<HTMLFormElement>('form[data-state-form]')) form.reset()
  // A reply that is still on its way was for the state that has been left.
  started.set(document.body, { turn: takeTurn() })
  const afterSwap = watchSwap(document.body)
  await reloadInPlace()
  afterSwap(false)
}

export function startRegions(): void {
  for (const type of ['pointerover', 'focusin'] as const) delegate(type, `${LINK},a[href*="J%3AGO="]`, readyLink)
  delegate('click', LINK, followLink)
  delegate(
    'submit',
    'form[data-state-form]',
    (form: HTMLFormElement, event) => applyForm(form, event.submitter, false) && event.preventDefault(),
  )
  for (const type of ['input', 'compositionend'] as const) {
    delegate(type, 'form[data-state-form=auto]', (form: HTMLFormElement, event) =>
      typing(form, (event as InputEvent).isComposing ? undefined : () => applyForm(form, null, true)),
    )
  }
  document.addEventListener(UPDATED, forgetPreload)
  onTravel(travel)
}
