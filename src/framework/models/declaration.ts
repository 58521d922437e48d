// What a model declares besides its columns: hooks and access rules.

import type { Bus } from '../bus/bus.js'
import type { Db } from '../db/database.js'
import type { Fields } from '../fields/field.js'
import type { Enqueue } from '../jobs/job.js'
import type { Allowance } from '../session/throttle.js'
import type { CurrentUser } from '../session/user.js'
import type { Awaitable } from '../support/awaitable.js'
import type { Filter } from './filter-types.js'
import type { ModelBase } from './model.js'
import type { Name, Right, WholeRecord } from './record.js'

/** What an access rule is asked about. */
export interface Question<C extends Fields> {
  /** The stored record; for `create`, the one proposed, with null for what it leaves out. */
  record: Partial<WholeRecord<C>>
  /** Absent when the question is about the whole record. */
  column?: Name<C>
  /** What is to be written to the column. */
  value?: unknown
  /** Whether this user has a right on another record. Questions asked together cost one query. */
  can(right: Right | (string & {}), model: string | { name: string }, id: number | null | undefined): Promise<boolean>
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
  /** Adds a job, as a part of this write. */
  enqueue: Enqueue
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

type Verdict<C extends Fields, H> = boolean | null | undefined | Filter<C, H, false>

/** All records, none, or those that a filter selects. */
export type FilterRule<C extends Fields, H> = boolean | Filter<C, H, false> | ((user: CurrentUser) => Verdict<C, H>)

/** `create`, `update` and `delete` outrank `write`. Any other name is a right of your own. */
export type FilterRules<C extends Fields, H = unknown> = { [R in Right | 'write']?: FilterRule<C, H> } & Record<
  string,
  FilterRule<C, H>
>

/** What a model and a mixin can both declare. */
export interface Parts<C extends Fields, H = unknown> {
  /** Who may do what, as filters. A model refuses a right that it does not name, and a mixin narrows those that it does. */
  access?: FilterRules<C, H>
  hooks?: Hooks<C>
  indexes?: ReadonlyArray<{
    columns: ReadonlyArray<Name<C> | 'id'>
    unique?: boolean
    /** Makes a unique index count two blanks as the same value. */
    blanksAreEqual?: boolean
  }>
  /** Asked first, about superusers too. Any `deny` refuses; otherwise any `allow` permits. */
  beforeAccess?: Trigger<C>
  /** Further conditions on single columns. `write` covers creating and updating. */
  columnRights?: { [K in keyof C]?: { read?: Permit<C>; write?: Permit<C> } }
}

export interface Rules<C extends Fields> {
  /** The access rule as a function. Only `true` permits. Superusers pass without it being asked. */
  currentUserCan?: AccessRule<C>
  /** Asked in place of `currentUserCan` for one right. */
  rights?: { [R in Right]?: Permit<C> } & Record<string, Permit<C> | undefined>
  /** The read rule as a filter, so that paging and counting stay in SQL. */
  readScope?: {
    /** Must select just the records that the rule lets this user read. */
    rows(user: CurrentUser): Filter<C, unknown, false>
    /** The columns that are readable on all those records. Filtering or sorting on others scans. */
    columns?: ReadonlyArray<Name<C>>
  }
}
