import type { Fields } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import { callSite, checkKeys, UsageError } from '../support/errors.js'
import type { Access } from './collection.js'
import type { Target } from './filter-types.js'
import type { HasMany, InlineOptions, ModelRecord } from './record.js'

/** A model without its generated actions. */
export interface ModelBase<C extends Fields = Fields, H = unknown, Queries = unknown, Rights = never> {
  readonly name: string
  readonly columns: C
  readonly hasMany: H
  /** The column that names a record in lists and pickers. */
  readonly label: string | undefined
  /** What several of its records are called, such as "Blog entries". */
  readonly plural: string
  /** The model as this user may use it. Every read and write goes through its access rule. */
  as(user: CurrentUser): Queries & Access<C, H, string extends keyof C ? string : Rights>
}

/** The type of a model's records: `RecordOf<typeof Post>`. */
export type RecordOf<M extends { columns: Fields }> = ModelRecord<M['columns']>

/**
 * Declares the records of another model whose reference column `by` points at this one. With `to`, those are links, and
 * the relation is to the records that they refer to in that column. With `inline`, this model's forms edit them.
 */
export function hasMany<C extends Fields, H = unknown, By extends keyof C & string = never>(
  model: { name: string; columns: C; hasMany?: H },
  by: By,
  options: { inline: true | InlineOptions<NoInfer<keyof C & string>> },
): HasMany<NoInfer<Target<C, H, string>>, never, NoInfer<Omit<C, By>>>
export function hasMany<
  C extends Fields = Fields,
  H = unknown,
  ModelName extends string = string,
  To extends keyof C & string = never,
>(
  model: ModelName | { name: string; columns: C; hasMany?: H },
  by: NoInfer<keyof C & string>,
  options?: { to?: To },
): HasMany<NoInfer<Target<C, H, ModelName>>, NoInfer<To>>
export function hasMany(
  model: string | { name: string; columns: Fields },
  by: string,
  options: { to?: string; inline?: true | InlineOptions } = {},
): HasMany {
  const { to, inline } = options
  const place = `hasMany() at ${callSite()}`
  checkKeys(options, ['to', 'inline'], place)
  if (!inline) return { model: typeof model === 'string' ? model : model.name, by, to }
  if (typeof model === 'string' || to !== undefined)
    throw new UsageError(`${place} is inline, so it needs the model itself and no { to }. Declare that model first.`)
  const own = inline === true ? {} : inline
  checkKeys(own, ['label', 'min', 'max', 'position'], `inline of ${place}`)
  if (own.position !== undefined && model.columns[own.position]?.kind !== 'integer')
    throw new UsageError(`${place} needs its position to be a field.integer() of ${model.name}.`)
  return { model: model.name, by, inline: { ...own, columns: model.columns } }
}
