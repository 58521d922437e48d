import {
  type Context,
  type CurrentUser,
  definePlugin,
  Link,
  type Model,
  type Models,
  model,
  type PageProps,
  type Plugin,
  type RecordOf,
  superuser,
  type UserResolver,
} from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { userAccess, userCan, userMixin } from './mixin.js'
import { type Accounts, keepsLocale } from './new-account.js'

export { userAccess, userCan, userMixin }

type Account<Known = Models> = Known extends { User: infer User extends Pick<Model, 'columns'> }
  ? RecordOf<User>
  : Record<string, unknown>

declare module 'jifty-ts' {
  interface CurrentUser {
    /** The user's own record, with any columns that the app has added. */
    readonly account?: Readonly<Account>
  }
}

const SESSION_KEY = 'jifty:user'

async function accountWith(
  ctx: Context,
  id: number | string | undefined,
  caller: string,
): Promise<Record<string, unknown>> {
  const account = await ctx.model('User').as(superuser).withPrivate().get(id)
  if (account) return account
  throw new Error(`${caller}() found no user with the id ${id}.`)
}

/** Signs a user in, in a renewed session. With `days`, they stay signed in for that long after the browser closes. */
export async function logIn(ctx: Context, id: number | string | undefined, options?: { days?: number }): Promise<void> {
  const account = await accountWith(ctx, id, 'logIn')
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
  return found && found.stamp === stamp ? asUser(ctx, found) : undefined
}

/** The user who has this account, for a script, a job or a hook to act as. */
export async function userWithId(app: Accounts, id: CurrentUser['id']): Promise<CurrentUser | undefined> {
  const found = await app.model('User').as(superuser).get(id)
  return found && asUser(app, found)
}

/** A job's user is never more than they were, nor more than they now are. */
const jobUser: Plugin['jobUser'] = async (app, user) => {
  if (user.account === undefined) return user
  const now = await userWithId(app, user.id)
  return now && { ...user, ...now, isSuperuser: user.isSuperuser === true && now.isSuperuser }
}

function asUser(app: Accounts, found: { id: number } & Record<string, unknown>): CurrentUser {
  const { columns } = app.model('User')
  const account = Object.fromEntries(Object.entries(found).filter(([column]) => !columns[column]?.options.private))
  return {
    id: found.id,
    name: String(found.name),
    isSuperuser: found.isAdmin === true,
    timeZone: (found.timeZone as string) ?? undefined,
    ...(keepsLocale(app) && typeof found.locale === 'string' && { locale: found.locale }),
    account,
  }
}

const userWithAddress: Plugin['userWithAddress'] = async (app, address) => {
  const found = await app.model('User').as(superuser).where({ email: address.toLowerCase() }).first()
  return found && asUser(app, found)
}

const saveLanguage: Plugin['saveLanguage'] = async (ctx, locale) => {
  if (ctx.user.account && keepsLocale(ctx)) await ctx.model('User').as(superuser).update(ctx.user.id, { locale })
}

/** A token that stands for a user, for an API of your own. It ends after `days`, or when their password or address changes. */
export async function tokenFor(ctx: Context, id: number | string | undefined, { days = 30 } = {}): Promise<string> {
  const { id: own, stamp } = await accountWith(ctx, id, 'tokenFor')
  return ctx.sign(SESSION_KEY, { id: own, stamp }, { minutes: days * 24 * 60 })
}

/** For resolvers: the user whom `tokenFor` made this token for, if it is still good. */
export async function userWithToken(ctx: Context, token: string | undefined): Promise<CurrentUser | undefined> {
  const holder = ctx.verify<{ id: number; stamp: string }>(SESSION_KEY, token)
  return holder && userWithStamp(ctx, holder.id, holder.stamp)
}

function Salutation({ ctx: { user, t } }: PageProps): ComponentChildren {
  if (!user.id) return <Link href="/login">{t('Sign in')}</Link>
  return (
    <>
      <span>{user.name}</span> · <Link href="/logout">{t('Sign out')}</Link>
    </>
  )
}

/** The User model, the current user and the salutation. A way to sign in comes from another plugin. */
export function users(): Plugin {
  return definePlugin({
    name: 'users',
    models: [model('User', { mixins: [userMixin], access: userAccess })],
    currentUser,
    jobUser,
    userWithAddress,
    saveLanguage,
    salutation: Salutation,
    init(app) {
      if (!('stamp' in app.model('User').columns))
        throw new Error("The app’s User model needs mixins: [userMixin], from 'jifty-ts/plugins/users'.")
    },
  })
}
