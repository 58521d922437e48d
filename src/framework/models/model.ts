import type { Fields } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import type { Access } from './collection.js'
import type { Target } from './filter-types.js'
import type { HasMany, ModelRecord } from './record.js'

/** A model without its generated actions. */
export interface ModelBase<C extends Fields = Fields, H = unknown, Queries = unknown, Rights = never> {
  readonly name: string
  readonly columns: C
  readonly hasMany: H
  /** The column that names a record in lists and pickers. */
  readonly label: string | undefined
  /** The model as this user may use it. Every read and write goes through its access rule. */
  as(user: CurrentUser): Queries & Access<C, H, string extends keyof C ? string : Rights>
}

/** The type of a model's records: `RecordOf<typeof Post>`. */
export type RecordOf<M extends { columns: Fields }> = ModelRecord<M['columns']>

/**
 * Declares the records of another model whose reference column `by` points at this one. With `to`, those are links, and
 * the relation is to the records that they refer to in that column.
 */
export function hasMany<
  C extends Fields = Fields,
  H = unknown,
  ModelName extends string = string,
  To extends keyof C & string = never,
>(
  model: ModelName | { name: string; columns: C; hasMany?: H },
  by: NoInfer<keyof C & string>,
  { to }: { to?: To } = {},
): HasMany<NoInfer<Target<C, H, ModelName>>, NoInfer<To>> {
  return { model: typeof model === 'string' ? model : model.name, by, to }
}
