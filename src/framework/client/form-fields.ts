import { all, type Control } from './dom.js'

export interface FieldName {
  type: 'registration' | 'value' | 'fallback'
  moniker: string
  field?: string
}

export function parseName(name: string | null): FieldName | undefined {
  const [, registered] = /^J:A-(.+)/.exec(name ?? '') ?? []
  if (registered) return { type: 'registration', moniker: registered }
  const [, fallback, field, moniker] = /^J:A:F(:F)?-([\w.]+)-(.+)/.exec(name ?? '') ?? []
  return moniker ? { type: fallback ? 'fallback' : 'value', moniker, field } : undefined
}

export const monikerOf = (element: Element): string | undefined => parseName(element.getAttribute('name'))?.moniker

export function registrationOf(moniker: string): HTMLInputElement | undefined {
  return all<HTMLInputElement>('input[name^="J:A-"]').find((input) => monikerOf(input) === moniker)
}

/** The registration and the fields of one action, as they stand in its form. */
export function appendAction(data: FormData, moniker: string): FormData {
  const form = registrationOf(moniker)?.form
  if (!form) throw new Error(`No form in this page has an action with the moniker "${moniker}".`)
  for (const [name, value] of new FormData(form)) if (parseName(name)?.moniker === moniker) data.append(name, value)
  return data
}

/** The first button that runs a control's action: one that names it, else one that runs them all. */
export function defaultButton(control: Control): HTMLButtonElement | undefined {
  const buttons = control.form
    ? all<HTMLButtonElement>('button:not([type=button],[type=reset],[name="J:ROWS"]),input[type=submit]', control.form)
    : []
  const namesIt = ({ dataset }: HTMLElement): boolean | undefined =>
    dataset.actions?.split('!').includes(monikerOf(control) ?? '')
  return buttons.find(namesIt) ?? buttons.find(({ dataset }) => dataset.actions === undefined)
}

/** Makes Enter in a field press its own action's button, where the browser would press the form's first. */
export function handleEnter(event: KeyboardEvent): boolean {
  const control = event.target
  if (event.key !== 'Enter' || event.isComposing || !(control instanceof HTMLInputElement)) return true
  const button = /^(?:submit|button|reset|file)$/.test(control.type) ? undefined : defaultButton(control)
  if (!button) return true
  event.preventDefault()
  button.click()
  return false
}
