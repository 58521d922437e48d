import { isComposing, isEdited, stateOf } from './controls.js'
import { $, all, CONTROLS, type Control, delegate, FORM } from './dom.js'
import { appendAction, monikerOf } from './form-fields.js'
import { remember } from './markup.js'
import { pageUrl } from './page-state.js'
import { kindOf, post } from './transport.js'
import type { ValidateReply } from './wire.js'

export const unvalidated = new WeakSet<Element>()
const touched = new WeakSet<Element>()
const latest = new WeakMap<Element, object>()

/** Forgets a form's checks that are still in flight, and which fields have been typed in. */
export function cancelValidation(form: HTMLFormElement): void {
  latest.delete(form)
  for (const control of all(CONTROLS, form)) touched.delete(control)
}

/** Keeps the form's summary of errors true to what a field now says. */
function mendSummary(control: Control, error: string | undefined): void {
  const links = all<HTMLAnchorElement>('.error-summary a', control.form as HTMLFormElement)
  const link = links.find((link) => $<Control>(link.getAttribute('href')?.slice(1) ?? '')?.name === control.name)
  const summary = link?.closest<HTMLElement>('.error-summary')
  if (!link || !summary) return
  if (error) (link.firstChild as Text).data = `${link.dataset.label}: ${error}`
  else link.parentElement?.remove()
  const heading = JSON.parse(summary.dataset.headings ?? '')[all('li', summary).length - 1]
  if (heading) (summary.firstChild?.firstChild as Text).data = heading
  else summary.remove()
}

function show(control: Control, { kind = 'note', text = '', value }: Partial<ValidateReply[string]> = {}): void {
  const described = control.closest('[aria-describedby]')
  const line = $(described?.getAttribute('aria-describedby')?.split(' ').pop() ?? '')
  if (described) described.ariaInvalid = kind === 'error' ? 'true' : null
  if (line) Object.assign(line, { className: `field-message ${kind}`, textContent: text })
  // It is the server's word, for the server to take back.
  if (line) remember(line)
  mendSummary(control, kind === 'error' ? text : undefined)
  // Rewriting a field that is being typed in would eat the end of "7." and move the caret.
  if (value !== undefined && control !== document.activeElement && /^(?:text|email)/.test(control.type))
    control.value = value
}

/** Has the server check a control's action, and shows the result on the fields that the visitor has got to. */
export async function validate(control: Control): Promise<void> {
  const { form } = control
  const moniker = monikerOf(control)
  if (!form || !moniker || unvalidated.has(control)) return
  const isShown = (other: Control): boolean =>
    other === control || (other !== document.activeElement && (isEdited(other) || other.ariaInvalid === 'true'))
  const checked = all<Control>(CONTROLS, form).filter(
    (other) =>
      monikerOf(other) === moniker && !/hidden|file/.test(other.type) && !unvalidated.has(other) && isShown(other),
  )
  const sent = checked.map(stateOf)
  latest.set(form, sent)
  // If this fails, the submit will tell.
  const reply = await post('validate', pageUrl(), appendAction(new FormData(), moniker)).catch(() => undefined)
  const fields: ValidateReply | undefined = reply && kindOf(reply) === 'validate' ? await reply.json() : undefined
  if (!fields || latest.get(form) !== sent) return
  for (const [index, other] of checked.entries()) if (stateOf(other) === sent[index]) show(other, fields[other.name])
}

export function startValidation(): void {
  const selector = `${FORM} :is(${CONTROLS})`
  delegate('input', selector, (control) => touched.add(control))
  delegate('focusout', selector, (control: Control, { relatedTarget }) => {
    const isSending = relatedTarget instanceof HTMLButtonElement && relatedTarget.matches(':active')
    if (!touched.has(control) || isSending) return
    if (isComposing(control)) control.addEventListener('compositionend', () => validate(control), { once: true })
    else validate(control)
  })
}
