// The types of relations and filters.
import type { Models } from '../db/known-tables.js'
import type { Field, Fields, OptionsOf, ValueOf } from '../fields/field.js'
import type { HasMany, Name } from './record.js'

/** What a relation keeps of the model at its end: its types if it was given, and its name if it was named. */
export type Target<C extends Fields, H, ModelName> = string extends keyof C ? ModelName : { columns: C; hasMany: H }

/** A model's own rules do not look names up, as two models that name each other could then never be typed. */
type Resolve<T, LooksUp> = T extends string
  ? LooksUp extends true
    ? T extends keyof Models
      ? Models[T]
      : unknown
    : unknown
  : T
export type ColumnsOf<T, LooksUp = true> = Resolve<T, LooksUp> extends { columns: infer C extends Fields } ? C : Fields
export type HasManyOf<T, LooksUp = true> = Resolve<T, LooksUp> extends { hasMany: infer H } ? H : unknown

export type TargetOfColumn<F> = F extends Field ? (OptionsOf<F> extends { target: infer T } ? T : never) : never
export type TargetOfMany<M, LooksUp = true> =
  M extends HasMany<infer T, infer To>
    ? [To] extends [never]
      ? T
      : string extends keyof ColumnsOf<T, LooksUp>
        ? unknown
        : TargetOfColumn<ColumnsOf<T, LooksUp>[To]>
    : never
export type ReferenceName<C extends Fields> = {
  [K in Name<C>]: OptionsOf<C[K]> extends { target: unknown } ? K : never
}[Name<C>]

export interface Comparison<T> {
  not?: T | null
  in?: readonly T[]
  gt?: T
  gte?: T
  lt?: T
  lte?: T
  /** Text that it holds, ignoring case; or one of its values, for a column that takes several. */
  contains?: string
  lacks?: string
}

export type FilterOn<T, LooksUp = true> = Filter<ColumnsOf<T, LooksUp>, HasManyOf<T, LooksUp>, LooksUp>

interface OnReference<T, LooksUp> extends Comparison<number | string> {
  /** What the record that it refers to has to meet. */
  is?: FilterOn<T, LooksUp>
  /** A right that the user has to have on that record. */
  can?: string
}

interface OnHasMany<T, LooksUp> {
  some?: FilterOn<T, LooksUp>
  none?: FilterOn<T, LooksUp>
}

type OnColumn<F extends Field, LooksUp> =
  OptionsOf<F> extends { target: infer T }
    ? number | string | OnReference<T, LooksUp>
    : ValueOf<F> | Comparison<ValueOf<F>>

interface Combinations<C extends Fields, H, LooksUp> {
  id?: number | string | Comparison<number | string>
  or?: ReadonlyArray<Filter<C, H, LooksUp>>
  and?: ReadonlyArray<Filter<C, H, LooksUp>>
  not?: Filter<C, H, LooksUp>
}

/** All the conditions must hold. A plain value means "equals". */
export type Filter<C extends Fields, H = unknown, LooksUp = true> = string extends keyof C
  ? Record<string, unknown>
  : { [K in keyof C]?: OnColumn<C[K], LooksUp> | null } & {
      [K in keyof H as K extends keyof C ? never : K]?: OnHasMany<TargetOfMany<H[K], LooksUp>, LooksUp>
    } & Omit<Combinations<C, H, LooksUp>, keyof C>
