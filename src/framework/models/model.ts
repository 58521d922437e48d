import type { Fields } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import type { Access, Relations } from './collection.js'
import type { HasMany, ModelRecord } from './record.js'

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

/** Declares the records of another model whose reference column `by` points at this one. */
export function hasMany<C extends Fields = Fields>(
  model: string | { name: string; columns: C },
  by: NoInfer<keyof C & string>,
): HasMany<ModelRecord<C>> {
  return { model: typeof model === 'string' ? model : model.name, by }
}
