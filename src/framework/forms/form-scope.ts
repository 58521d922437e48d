import { createContext } from 'preact'
import type { Action } from '../actions/action.js'
import type { Attempt } from '../actions/attempt.js'
import type { Step } from '../actions/wire.js'
import type { Conventions } from '../fields/field.js'

/** One action in a form that is being rendered. */
export interface ActionScope {
  action: Action
  moniker: string
  bound: Record<string, unknown>
  values: Readonly<Record<string, unknown>>
  /** The label of each field that is shown. It grows as they render, and their names are signed once they all have. */
  offered: Map<string, string>
  /** The submission whose text and errors the form shows. */
  attempt: Attempt | undefined
  conventions: Conventions
}

export interface FormScope {
  actions: ActionScope[]
  step: Step
}

export const EnclosingForm = createContext<FormScope | undefined>(undefined)
export const EnclosingAction = createContext<ActionScope | undefined>(undefined)

export const controlId = (field: string, moniker: string): string => `${moniker}-${field}`
