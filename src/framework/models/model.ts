import type { Fields } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import type { Access } from './access.js'
import type { Relations } from './collection.js'
import type { HasMany, ModelRecord, Parts } from './types.js'

/** A model without its generated actions. */
export interface ModelBase<C extends Fields = Fields, H = unknown, Queries = unknown> {
  readonly name: string
  readonly columns: C
  /** The column that names a record in lists and pickers. */
  readonly label: string | undefined
  /** The model as this user may use it. Every read and write goes through its access rule. */
  as(user: CurrentUser): Access<C, Relations<C, H>> & Queries
}

/** The type of a model's records: `RecordOf<typeof Post>`. */
export type RecordOf<M extends { columns: Fields }> = ModelRecord<M['columns']>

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

/** Declares the records of another model whose reference column `by` points at this one. */
export function hasMany<C extends Fields = Fields>(
  model: string | { name: string; columns: C },
  by: NoInfer<keyof C & string>,
): HasMany<ModelRecord<C>> {
  return { model: typeof model === 'string' ? model : model.name, by }
}
