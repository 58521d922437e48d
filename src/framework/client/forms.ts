import { all, create, debouncer, delegate, FORM } from './dom.js'
import { exchange } from './exchange.js'
import { handleEnter } from './form-fields.js'
import { REGION, regionNamed } from './fragments.js'
import { type MorphOptions, type Sent, snapshot } from './morph.js'
import { reloadInPlace, showPage } from './page.js'
import { noteShown, pageUrl, withParams } from './page-state.js'
import { clearFailure, Refusal, showFailure, whileWaiting } from './status.js'
import { kindOf, post } from './transport.js'
import { cancelValidation } from './validation.js'

interface Flight {
  sent: Sent
  /** A submit that came while this one was in flight. */
  next?: () => void
}

const flights = new Map<HTMLFormElement, Flight>()
/** Kept until the server has said whether the form was saved, so that a retry cannot run twice. */
const nonces = new WeakMap<HTMLFormElement, string>()

function setPending(form: HTMLFormElement, isPending: boolean): void {
  form.ariaBusy = isPending ? 'true' : null
  // Not `disabled`, which would drop the focus.
  for (const button of all('[type=submit]', form)) button.ariaDisabled = isPending ? 'true' : null
}

/** The regions to render: the one around the form and the one that it changes, unless one holds the other. */
function regionsFor(form: HTMLFormElement, submitter: HTMLElement | null): HTMLElement[] {
  const regions = [
    ...new Set([form.closest<HTMLElement>(REGION), regionNamed(submitter?.dataset.target ?? form.dataset.target)]),
  ]
  const isInRegion = regions[0] !== null
  return isInRegion
    ? regions.filter(
        (region): region is HTMLElement =>
          !!region && !regions.some((other) => other !== region && other?.contains(region)),
      )
    : []
}

/** `filename*` holds the real name, and `filename` a stand-in that is safe in a header. */
function fileNameIn(disposition: string): string {
  const [, encoded] = /filename\*=utf-8'[^']*'([^;\s]+)/i.exec(disposition) ?? []
  const [, quoted, bare = ''] = /filename=(?:"((?:\\.|[^"\\])*)"|([^;]+))/i.exec(disposition) ?? []
  // Unlike decodeURIComponent, this does not throw at a stray %.
  const decode = (text: string): string =>
    new URLSearchParams(`n=${text.replace(/[+&]/g, encodeURIComponent)}`).get('n') ?? ''
  return encoded ? decode(encoded) : (quoted?.replace(/\\(.)/g, '$1') ?? bare)
}

/** Returns whether the browser is leaving the page. */
async function follow(response: Response, options: (succeeded: boolean) => MorphOptions): Promise<boolean> {
  if (kindOf(response) === 'redirect') {
    const target = new URL((await response.json()).redirect, location.href)
    const isThisPage = target.origin + target.pathname === location.origin + location.pathname
    if (!isThisPage) {
      location.assign(target)
      return true
    }
    if (target.search !== location.search || target.hash !== location.hash) history.pushState(null, '', target)
    noteShown()
    await reloadInPlace(options(true))
    // Only a navigation scrolls to an anchor and makes it the :target. This one stays in the document.
    if (target.hash && location.href === target.href) location.replace(target)
  } else if (kindOf(response) === 'page') {
    await showPage(await response.text(), options(false))
  } else {
    const download = fileNameIn(response.headers.get('Content-Disposition') ?? '')
    create('a', { href: URL.createObjectURL(await response.blob()), download }).click()
  }
  return false
}

async function send(form: HTMLFormElement, submitter: HTMLElement | null, sent: Sent): Promise<boolean> {
  const data = new FormData(form, submitter?.isConnected ? submitter : null)
  nonces.set(form, nonces.get(form) ?? crypto.getRandomValues(new Uint32Array(4)).join())
  data.set('J:ONCE', nonces.get(form) as string)
  data.set('J:CONFIRMED', '')
  const continuation = new URL(form.getAttribute('action') ?? '', location.href).searchParams.get('J:C')
  const url = withParams(pageUrl(), (name) => name.startsWith('J:'), [['J:C', continuation]])
  // After a failure every field keeps its value, passwords and files too. A self-saving field keeps it while it has the focus.
  if (form.dataset.jiftyForm === 'auto') sent.set(document.activeElement as Element, '\0')
  const options = (succeeded: boolean): MorphOptions => ({
    form,
    sent: succeeded ? sent : new Map([...sent].filter(([control]) => !control.matches('[type=password],[type=file]'))),
  })
  const regions = regionsFor(form, submitter)
  const succeeded = ({ results }: { results: Record<string, { success: boolean }> }): boolean =>
    Object.values(results).every(({ success }) => success)
  const reply = await (regions.length > 0
    ? exchange({
        changes: regions.map((element) => ({ element })),
        url,
        data,
        morphOptions: (update) => options(succeeded(update)),
      }).catch((error) =>
        // The region's token is out of date, so the whole page has to answer.
        error instanceof Refusal && error.status === 409 ? post('submit', url, data) : Promise.reject(error),
      )
    : whileWaiting(post('submit', url, data)))
  const isLeaving = reply instanceof Response ? await follow(reply, options) : reply === undefined
  const statuses = reply instanceof Response ? [reply] : Object.values(reply?.results ?? {})
  if (!statuses.some(({ status }) => status === 503)) nonces.delete(form)
  if (form.dataset.jiftyForm !== 'auto') form.querySelector<HTMLElement>('.error-summary')?.focus()
  return isLeaving
}

async function submit(form: HTMLFormElement, submitter: HTMLElement | null): Promise<void> {
  const sent = snapshot(form)
  const earlier = flights.get(form)
  if (earlier) {
    const differs = [...sent].some(([control, state]) => earlier.sent.get(control) !== state)
    earlier.next = differs ? () => submit(form, submitter) : undefined
    return
  }
  const flight: Flight = { sent }
  flights.set(form, flight)
  clearFailure(form)
  cancelValidation(form)
  setPending(form, true)
  const isLeaving = await send(form, submitter, new Map(sent)).catch((error) =>
    showFailure(form, error, () => submit(form, submitter)),
  )
  // The form stays pending while the next page loads. If that turns out to be a download, it must come back.
  if (isLeaving) setTimeout(() => land(form), 3000)
  else land(form)
  if (isLeaving === false && form.isConnected) flight.next?.()
}

function land(form: HTMLFormElement): void {
  flights.delete(form)
  setPending(form, false)
}

export function startForms(): void {
  const typing = debouncer(400)
  delegate('submit', FORM, (form: HTMLFormElement, event) => {
    const { submitter } = event
    const question = submitter?.dataset.confirm
    if (question !== undefined && !confirm(question)) return event.preventDefault()
    // A button that sends the form elsewhere, or a GET, is the browser's to handle.
    if (submitter?.matches('[formaction],[formtarget],[formmethod]') || form.getAttribute('method') !== 'post') {
      if (question !== undefined) form.append(create('input', { type: 'hidden', name: 'J:CONFIRMED' }))
      return
    }
    event.preventDefault()
    typing(form)
    submit(form, submitter)
  })
  for (const type of ['input', 'compositionend'] as const) {
    delegate(type, 'form[data-jifty-form=auto]', (form: HTMLFormElement, event) =>
      typing(form, (event as InputEvent).isComposing ? undefined : () => form.requestSubmit()),
    )
  }
  delegate('keydown', FORM, (_form, event) => handleEnter(event))
  addEventListener('pageshow', ({ persisted }) => persisted && [...flights.keys()].forEach(land))
}
