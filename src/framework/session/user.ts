import type { Models } from '../db/known-tables.js'
import type { Context } from '../request/context.js'
import type { Awaitable } from '../support/awaitable.js'

/** Who is asking. Add your own members with `declare module 'jifty-ts' { interface CurrentUser { … } }`. */
export interface CurrentUser {
  /** Absent for an anonymous visitor. It is a number once `Models` has a `User`. */
  readonly id?: 'User' extends keyof Models ? number : number | string
  readonly name?: string
  /** Passes every model's access rule. */
  readonly isSuperuser?: boolean
  /** The superuser who seeds a new database. */
  readonly isBootstrap?: boolean
  readonly locale?: string
  readonly timeZone?: string
}

/** Says who is making a request. `user` is what earlier resolvers found; return nothing to keep it. */
export type UserResolver = (ctx: Context, user: CurrentUser) => Awaitable<CurrentUser | undefined>

/** A visitor who has not signed in. */
export const anonymous: CurrentUser = Object.freeze({ isSuperuser: false })
/** For work that the app does in its own right. */
export const superuser: CurrentUser = Object.freeze({ isSuperuser: true })
export const bootstrapUser: CurrentUser = Object.freeze({ isSuperuser: true, isBootstrap: true })
