import { $, all, CONTROLS, type Control, type ElementRef, hiddenInput } from './dom.js'
import { defaultButton, handleEnter, monikerOf, parseName, registrationOf } from './form-fields.js'
import { update } from './update.js'
import { unvalidated, validate } from './validation.js'
import type { WireResult } from './wire.js'

export interface FormAction {
  moniker: string
  /** The action's own name. */
  name: string
  form: HTMLFormElement | null
  fields(): Control[]
  submit(): Promise<WireResult | undefined>
}

function find<T extends Element = Control>(target: ElementRef): T {
  const element = $<Element>(target)
  if (!element) throw new Error(`This page has no element with the id "${target}".`)
  return element as T
}

const nameIn = (target: ElementRef): ReturnType<typeof parseName> => parseName(find(target).getAttribute('name'))

function buttonArguments(target: ElementRef): Record<string, string> {
  const button = find<HTMLButtonElement | HTMLAnchorElement>(target)
  if (button instanceof HTMLAnchorElement) return Object.fromEntries(new URL(button.href).searchParams)
  return button.name ? { [button.name]: button.value } : {}
}

/** Each takes an element or its id. */
const FormElement = {
  getMoniker: (element: ElementRef): string | null => nameIn(element)?.moniker ?? null,
  getType: (element: ElementRef): 'registration' | 'value' | 'fallback' | null => nameIn(element)?.type ?? null,
  getField: (element: ElementRef): string | null => nameIn(element)?.field ?? null,
  getForm: (element: ElementRef): HTMLFormElement | null => find(element).form ?? find(element).closest('form'),

  getAction(element: ElementRef): FormAction | null {
    const moniker = nameIn(element)?.moniker ?? ''
    const registration = registrationOf(moniker)
    if (!registration) return null
    return {
      moniker,
      name: registration.dataset.action ?? '',
      form: registration.form,
      fields: () =>
        all<Control>(CONTROLS).filter((control) => control !== registration && monikerOf(control) === moniker),
      submit: async () => (await update({ actions: [moniker] }))[moniker],
    }
  },

  /** Null for a box or a radio button that is not ticked. */
  getValue(element: ElementRef): string | null {
    const control = find(element)
    return control.matches('[type=checkbox]:not(:checked),[type=radio]:not(:checked)') ? null : control.value
  },

  validate: (element: ElementRef): Promise<void> => validate(find(element)),
  disableValidation: (element: ElementRef): void => void unvalidated.add(find(element)),
  enableValidation: (element: ElementRef): void => void unvalidated.delete(find(element)),
  buttonArguments,

  /** The monikers that a button names. Empty for one that runs all of its form's actions. */
  buttonActions: (button: ElementRef): string[] =>
    find<HTMLElement>(button).dataset.actions?.split('!').filter(Boolean) ?? [],

  /** Hidden inputs that send what the button would. */
  buttonFormElements: (button: ElementRef): HTMLInputElement[] =>
    Object.entries(buttonArguments(button)).map(([name, value]) => hiddenInput(name, value)),

  /** Presses the button that runs the element's action, and returns whether there was one. */
  clickDefaultButton(element: ElementRef): boolean {
    const button = defaultButton(find(element))
    button?.click()
    return button !== undefined
  },

  handleEnter,
}

export const Form = {
  Element: FormElement,
  getElements: (form: ElementRef): Control[] => all<Control>(CONTROLS, find(form)),
  /** The hidden inputs that register the form's actions. */
  getActions: (form: ElementRef): HTMLInputElement[] => all<HTMLInputElement>('input[name^="J:A-"]', find(form)),

  /** Empties the fields whose value is only a copy of their placeholder. */
  clearPlaceholders(form: ElementRef): void {
    for (const input of all<HTMLInputElement>('[placeholder]', find(form)))
      if (input.value === input.placeholder) input.value = ''
  },
}
