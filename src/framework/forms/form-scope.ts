import { createContext } from 'preact'
import type { Action } from '../actions/action.js'
import type { Attempt } from '../actions/attempt.js'
import type { Step } from '../actions/wire.js'
import type { Conventions, Field } from '../fields/field.js'
import type { Translate } from '../i18n/translate.js'

/** One action in a form that is being rendered. */
export interface ActionScope {
  action: Action
  moniker: string
  bound: Record<string, unknown>
  values: Readonly<Record<string, unknown>>
  /** The label of each field that is shown, by its path. It grows as they render, and their names are signed once they all have. */
  offered: Map<string, string>
  /** Further digests of what the form first showed. */
  shown: Record<string, string>
  /** The submission whose text and errors the form shows. */
  attempt: Attempt | undefined
  messages: Attempt['fieldMessages'] | undefined
  conventions: Conventions
}

export interface FormScope {
  actions: ActionScope[]
  step: Step
  /** Whether it has buttons of its lists, which Enter must not press. */
  hasRowButtons: boolean
  hasButton: boolean
  /** The attributes of its first `<Submit>`, unless that has none to speak of. */
  firstButton: object | undefined
}

/** The group, or the row of a list, that a `<Field>` stands in. */
export interface PartScope {
  /** Ends in a dot. */
  path: string
  /** Goes before a label where that is read out of its place. */
  label: string
  values: unknown
}

/** One field at one place in a form. */
export interface FieldPlace {
  form: ActionScope
  field: Field
  path: string
  label: string
  /** With those of the rows and groups around it. */
  fullLabel: string
  t: Translate
  /** What the form starts from. Undefined stands for the default. */
  value: unknown
  hint: string | undefined
  class: string | undefined
}

export const EnclosingForm = createContext<FormScope | undefined>(undefined)
export const EnclosingAction = createContext<ActionScope | undefined>(undefined)

export const EnclosingPart = createContext<PartScope | undefined>(undefined)

export const controlId = (field: string, moniker: string): string => `${moniker}-${field.replaceAll('.', '-')}`
