import { announce, holdNotices } from './announce.js'
import { type Sent, snapshot } from './controls.js'
import { all, debouncer, delegate, FORM, hiddenInput, REGION } from './dom.js'
import { exchange } from './exchange.js'
import { handleEnter } from './form-fields.js'
import { follow } from './form-reply.js'
import { regionNamed } from './fragments.js'
import { served } from './markup.js'
import type { MorphOptions } from './morph.js'
import { pageUrl, withParams } from './page-state.js'
import { clearFailure, Refusal, showFailure, whileWaiting } from './status.js'
import { post } from './transport.js'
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

/** An error is announced by its role, but may be far from the form. */
function pointOutMessages(form: HTMLFormElement): void {
  holdNotices(all('.notice[role=status]', form).filter((notice) => served.has(notice)))
  const messages = [...all('#messages .notice'), ...all('.notice', form)]
  messages.find(({ role }) => role === 'alert')?.scrollIntoView({ block: 'nearest' })
  announce(messages.flatMap(({ role, textContent }) => (role === 'status' ? textContent : [])).join(' '))
  form.querySelector<HTMLElement>('.error-summary')?.focus()
}

function urlFor(form: HTMLFormElement): string {
  const continuation = new URL(form.getAttribute('action') ?? '', location.href).searchParams.get('J:C')
  return withParams(pageUrl(), (name) => name.startsWith('J:'), [['J:C', continuation]])
}

async function send(form: HTMLFormElement, submitter: HTMLElement | null, sent: Sent): Promise<boolean> {
  const data = new FormData(form, submitter?.isConnected ? submitter : null)
  nonces.set(form, nonces.get(form) ?? crypto.getRandomValues(new Uint32Array(4)).join())
  data.set('J:ONCE', nonces.get(form) as string)
  data.set('J:CONFIRMED', '')
  const url = urlFor(form)
  // After a failure every field keeps its value, passwords and files too. A self-saving field keeps it while it has the focus.
  const isAuto = form.dataset.jiftyForm === 'auto'
  if (isAuto) sent.set(document.activeElement as Element, '\0')
  const options = (succeeded: boolean): MorphOptions => ({
    form,
    isDone: succeeded && !isAuto,
    pressed: isAuto ? null : submitter,
    sent: succeeded ? sent : new Map([...sent].filter(([control]) => !control.matches('[type=password],[type=file]'))),
  })
  const regions = regionsFor(form, submitter)
  const succeeded = ({ results }: { results: Record<string, { success: boolean }> }): boolean =>
    submitter?.getAttribute('name') !== 'J:ROWS' && Object.values(results).every(({ success }) => success)
  const reply = await (regions.length > 0
    ? exchange({
        changes: regions.map((element) => ({ element })),
        url,
        data,
        form,
        morphOptions: (update) => options(succeeded(update)),
      }).catch((error) =>
        // The region's token is out of date, so the whole page has to answer.
        error instanceof Refusal && error.status === 409 ? post('submit', url, data, { form }) : Promise.reject(error),
      )
    : whileWaiting(post('submit', url, data, { form })))
  const isLeaving = reply instanceof Response ? await follow(reply, url, options) : reply === undefined
  const statuses = reply instanceof Response ? [reply] : Object.values(reply?.results ?? {})
  if (!statuses.some(({ status }) => status === 503)) nonces.delete(form)
  if (!isAuto && !isLeaving) pointOutMessages(form)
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

/** Gives a form that the browser is to send the state that regions have put in the URL since it was rendered. */
function catchUp(form: HTMLFormElement): void {
  const url = urlFor(form)
  form.setAttribute('action', url)
  if (form.getAttribute('method') === 'post') return
  for (const input of all('[data-query]', form)) input.remove()
  for (const [name, value] of new URL(url, location.href).searchParams)
    form.appendChild(hiddenInput(name, value)).toggleAttribute('data-query')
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
      catchUp(form)
      if (question !== undefined) form.append(hiddenInput('J:CONFIRMED'))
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
