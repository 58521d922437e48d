// What a visitor has put into a form's controls.
import { all, CONTROLS, type Control } from './dom.js'

/** What each control held when its form was sent. */
export type Sent = Map<Element, string>

let composing: EventTarget | null = null
addEventListener('compositionstart', ({ target }) => (composing = target), true)
addEventListener('compositionend', () => (composing = null), true)

export const isComposing = (control: Element): boolean => composing === control

const isTickable = (control: Control): control is HTMLInputElement =>
  control.type === 'checkbox' || control.type === 'radio'

export function stateOf(control: Control): string {
  if (control instanceof HTMLSelectElement) return [...control.selectedOptions].map(({ value }) => value).join('\n')
  return isTickable(control) ? String(control.checked) : control.value
}

export function snapshot(form: HTMLFormElement): Sent {
  return new Map(all<Control>(CONTROLS, form).map((control) => [control, stateOf(control)]))
}

/** Whether it holds something other than what the server put there. */
export function isEdited(control: Control): boolean {
  if (control instanceof HTMLSelectElement) {
    const options = [...control.options]
    const implied = control.multiple || options.some((option) => option.defaultSelected) ? undefined : options[0]
    return options.some((option) => option.selected !== (option.defaultSelected || option === implied))
  }
  return isTickable(control) ? control.checked !== control.defaultChecked : control.value !== control.defaultValue
}

/** Gives it a state, or with none the server's. */
export function setState(control: Control, state?: string): void {
  if (control instanceof HTMLSelectElement) {
    const values = state?.split('\n')
    for (const option of control.options) option.selected = values?.includes(option.value) ?? option.defaultSelected
  } else if (isTickable(control)) {
    control.checked = state ? state === 'true' : control.defaultChecked
  } else if (control.value !== (state ?? control.defaultValue)) {
    control.value = state ?? control.defaultValue
  }
}

/** The controls whose content would be lost with the page. A region's own form has put its text in the URL. */
export function unsavedControls(): Control[] {
  const canBeEdited = ':not([data-state-form] *,[type=range]:not([value]),[type=color]:not([value]))'
  return all<Control>(`:is(${CONTROLS})${canBeEdited}`).filter(isEdited)
}
