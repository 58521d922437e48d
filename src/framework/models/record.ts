// Records, and the values that pick or change them.
import type { AlwaysSet, Field, Fields, Flat, Inputs, OptionsOf, ValueOf } from '../fields/field.js'

export type Right = 'create' | 'read' | 'update' | 'delete'
export type Row = { id: number } & Record<string, unknown>
export type Name<C> = keyof C & string

type Kept<F extends Field> = OptionsOf<F> extends { stored: infer Value } ? Value : ValueOf<F>
type Stored<F extends Field> =
  OptionsOf<F> extends AlwaysSet ? Kept<F> : Kept<F> extends unknown[] ? Kept<F> : Kept<F> | null

type AsColumn<F extends Field> =
  OptionsOf<F> extends { toStore: infer Input } ? Field<ValueOf<F>, OptionsOf<F> & { input: Input }> : F

/** What a record is created from. */
export type NewValues<C extends Fields> = Inputs<{ [K in keyof C]: AsColumn<C[K]> }>

/** A record with its private columns. */
export type WholeRecord<C extends Fields> = Flat<{ id: number } & { [K in keyof C]: Stored<C[K]> }>

/** A record as plain data. A column that the user may not read is absent. */
export type ModelRecord<C extends Fields> = Flat<
  { id: number } & { [K in keyof C as OptionsOf<C[K]> extends { private: true } ? never : K]: Stored<C[K]> }
>

export type Changes<C extends Fields> = Partial<NewValues<C>>

/** Adds to what the column holds when the update runs, so that no concurrent change is lost. */
export interface Increment {
  increment: number
}

export type Updates<C extends Fields> = {
  [K in keyof Changes<C>]: Changes<C>[K] | (number extends Changes<C>[K] ? Increment : never)
}

export interface InlineOptions<Column = string> {
  label?: string
  min?: number
  max?: number
  /** An integer column that keeps their order. With it, the rows can be moved. */
  position?: Column
}

/** The reference that ties a model's records to their parent. Where they are links, `to` is the one that leads on. */
export interface HasMany<Child = unknown, To extends string = string, InlineRow = unknown> {
  model: string
  by: string
  to?: To
  /** @internal What a form needs to edit them. */
  inline?: InlineOptions & { columns: Fields }
  /** Types only. */
  readonly child?: Child
  /** Types only. */
  readonly row?: InlineRow
}
