import type { Fields } from '../fields/field.js'
import type { Parts } from './declaration.js'
import type { ModelBase } from './model.js'

export interface Mixin<C extends Fields = Fields, Members = unknown> extends Parts<C> {
  columns?: C
  /** Further models that come with each model that uses the mixin. */
  models?(owner: ModelBase): ReadonlyArray<{ readonly name: string }>
  /** Members to add to the model itself. Once the app is running, `find` gives other models by name. */
  members?(owner: ModelBase, find: (name: string) => ModelBase): Members
}

/** Declares columns, hooks and rules for models to share. */
export function mixin<C extends Fields = Record<never, never>, Members = unknown>(
  parts: { columns?: C } & NoInfer<Parts<C>> & Pick<Mixin<Fields, Members>, 'models' | 'members'>,
): Mixin<C, Members> {
  return parts
}
