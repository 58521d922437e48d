import type { Bus } from '../bus/bus.js'
import type { Db } from '../db/database.js'
import type { AlwaysSet, Field, Fields, Flat, Inputs, OptionsOf, ValueOf } from '../fields/field.js'
import type { Allowance } from '../session/throttle.js'
import type { CurrentUser } from '../session/user.js'
import type { Awaitable } from '../support/awaitable.js'
import type { ModelBase } from './model.js'

export type Right = 'create' | 'read' | 'update' | 'delete'
export type Row = { id: number } & Record<string, unknown>
export type Name<C> = keyof C & string

type Stored<F extends Field> =
  OptionsOf<F> extends AlwaysSet ? ValueOf<F> : ValueOf<F> extends unknown[] ? ValueOf<F> : ValueOf<F> | null

/** A record with its private columns. */
export type WholeRecord<C extends Fields> = Flat<{ id: number } & { [K in keyof C]: Stored<C[K]> }>

/** A record as plain data. A column that the user may not read is absent. */
export type ModelRecord<C extends Fields> = Flat<
  { id: number } & { [K in keyof C as OptionsOf<C[K]> extends { private: true } ? never : K]: Stored<C[K]> }
>

export type Changes<C extends Fields> = Partial<Inputs<C>>

/** Adds to what the column holds when the update runs, so that no concurrent change is lost. */
export interface Increment {
  increment: number
}

export type Updates<C extends Fields> = {
  [K in keyof Changes<C>]: Changes<C>[K] | (number extends Changes<C>[K] ? Increment : never)
}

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

/** All the conditions must hold. A plain value means "equals". */
export type Filter<C extends Fields> = string extends keyof C
  ? Record<string, unknown>
  : { [K in keyof C]?: ValueOf<C[K]> | null | Comparison<ValueOf<C[K]>> } & {
      id?: number | Comparison<number>
      or?: ReadonlyArray<Filter<C>>
    }

/** What an access rule is asked about. */
export interface Question<C extends Fields> {
  /** The stored record; for `create`, the one proposed, with null for what it leaves out. */
  record: Partial<WholeRecord<C>>
  /** Absent when the question is about the whole record. */
  column?: Name<C>
  /** What is to be written to the column. */
  value?: unknown
  /** Whether this user has a right on another record. Questions asked together cost one query. */
  can(right: Right, model: string | { name: string }, id: number | null | undefined): Promise<boolean>
}

export type AccessRule<C extends Fields> = (
  user: CurrentUser,
  right: Right,
  question: Question<C>,
) => Awaitable<boolean | undefined | null>
export type Permit<C extends Fields> = (
  user: CurrentUser,
  question: Question<C>,
) => Awaitable<boolean | undefined | null>
export type Trigger<C extends Fields> = (
  user: CurrentUser,
  right: Right,
  question: Question<C>,
) => Awaitable<'allow' | 'deny' | undefined>

export interface HookScope {
  user: CurrentUser
  bus: Bus
  db: Db
  /** The name of the model that is being written, for a mixin's hooks. */
  name: string
  model(name: string): ModelBase
  /** Limits writes by whichever way they come, as `ctx.throttle` does attempts. One that is undone does not count. */
  throttle(key: string, allowance: Allowance): Promise<void>
}

/** They run inside the write's transaction, after its access check. A `before` hook may change the values. */
export interface Hooks<C extends Fields> {
  beforeCreate?(values: Partial<WholeRecord<C>>, scope: HookScope): unknown
  afterCreate?(record: WholeRecord<C>, scope: HookScope): unknown
  beforeUpdate?(changes: Partial<WholeRecord<C>>, record: WholeRecord<C>, scope: HookScope): unknown
  afterUpdate?(record: WholeRecord<C>, previous: WholeRecord<C>, scope: HookScope): unknown
  beforeDelete?(record: WholeRecord<C>, scope: HookScope): unknown
  afterDelete?(record: WholeRecord<C>, scope: HookScope): unknown
}

export interface HasMany<Child = unknown> {
  model: string
  /** The child's column that refers to the parent. */
  by: string
  /** Types only. */
  readonly child?: Child
}

/** What a model and a mixin can both declare. */
export interface Parts<C extends Fields> {
  hooks?: Hooks<C>
  indexes?: ReadonlyArray<{ columns: ReadonlyArray<Name<C> | 'id'>; unique?: boolean }>
  /** Asked first, about superusers too. Any `deny` refuses; otherwise any `allow` permits. */
  beforeAccess?: Trigger<C>
  /** Further conditions on single columns. `write` covers creating and updating. */
  columnRights?: { [K in keyof C]?: { read?: Permit<C>; write?: Permit<C> } }
}

export interface Rules<C extends Fields> {
  /** The access rule. Only `true` permits. Superusers pass without it being asked. */
  currentUserCan: AccessRule<C>
  /** Asked in place of `currentUserCan` for one right. */
  rights?: { [R in Right]?: Permit<C> }
  /** The read rule as a filter, so that paging and counting stay in SQL. */
  readScope?: {
    /** Must select just the records that the rule lets this user read. */
    rows(user: CurrentUser): Filter<C>
    /** The columns that are readable on all those records. Filtering or sorting on others scans. */
    columns?: ReadonlyArray<Name<C>>
  }
}
