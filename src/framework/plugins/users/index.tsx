import {
  type Context,
  type CurrentUser,
  definePlugin,
  Link,
  model,
  type PageProps,
  type Plugin,
  superuser,
  type UserResolver,
} from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { userAccess, userCan, userMixin } from './mixin.js'

export { userAccess, userCan, userMixin }

declare module 'jifty-ts' {
  interface CurrentUser {
    /** The user's own record, with any columns that the app has added. */
    readonly account?: Readonly<Record<string, unknown>>
  }
}

const SESSION_KEY = 'jifty:user'

/** Signs a user in, in a renewed session. With `days`, they stay signed in for that long after the browser closes. */
export async function logIn(ctx: Context, id: number | string | undefined, options?: { days?: number }): Promise<void> {
  const account = await ctx.model('User').as(superuser).withPrivate().get(id)
  if (!account) throw new Error(`logIn() found no user with the id ${id}.`)
  ctx.session.renew(options)
  ctx.session.set(SESSION_KEY, { id: account.id, stamp: account.stamp, ...options })
}

const currentUser: UserResolver = (ctx) => {
  const signedIn = ctx.session.get<{ id: number; stamp: string }>(SESSION_KEY)
  return signedIn && userWithStamp(ctx, signedIn.id, signedIn.stamp)
}

/** For resolvers: the user with this id, unless their password or address has changed since `stamp` was copied. */
export async function userWithStamp(
  ctx: Context,
  id: number | undefined,
  stamp: string | null | undefined,
): Promise<CurrentUser | undefined> {
  const found = await ctx.model('User').as(superuser).withPrivate().get(id)
  if (!found || found.stamp !== stamp) return undefined
  const account = Object.fromEntries(
    Object.entries(found).filter(([column]) => !ctx.model('User').columns[column]?.options.private),
  )
  return {
    id: found.id,
    name: String(found.name),
    isSuperuser: found.isAdmin === true,
    timeZone: (found.timeZone as string) ?? undefined,
    account,
  }
}

function Salutation({ ctx: { user } }: PageProps): ComponentChildren {
  if (!user.id) return <Link href="/login">Sign in</Link>
  return (
    <>
      <span>{user.name}</span> · <Link href="/logout">Sign out</Link>
    </>
  )
}

/** The User model, the current user and the salutation. A way to sign in comes from another plugin. */
export function users(): Plugin {
  return definePlugin({
    name: 'users',
    models: [model('User', { mixins: [userMixin], access: userAccess })],
    currentUser,
    salutation: Salutation,
    init(app) {
      if (!('stamp' in app.model('User').columns))
        throw new Error("The app’s User model needs mixins: [userMixin], from 'jifty-ts/plugins/users'.")
    },
  })
}
