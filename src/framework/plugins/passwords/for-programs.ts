// Signing up and logging in, for an app's own JSON routes. Neither touches the session.

import { type Context, type CurrentUser, HttpError, ValidationError } from 'jifty-ts'
import { userWithStamp } from 'jifty-ts/plugins/users'
import { accountsOf, accountWithPassword, CONFIRM_FIRST, type PasswordOptions } from './accounts.js'
import { AddressChanged } from './mail.js'
import { withoutSession } from './signup-actions.js'

/** The plugin's options, by request. */
export const optionsFor = new WeakMap<object, PasswordOptions>()

function optionsOf({ req }: Context, caller: string): PasswordOptions {
  const options = optionsFor.get(req)
  if (options) return options
  throw new Error(`${caller}() needs passwords() among the plugins in jifty.config.ts.`)
}

/**
 * Runs the Signup action. Gives the new user, or nothing while their address waits to be confirmed. A refusal is a
 * `ValidationError`, or another `HttpError`.
 */
export async function signUp(ctx: Context, values: Record<string, unknown>): Promise<CurrentUser | undefined> {
  withoutSession.add(ctx.req)
  const result = await ctx.runAction('Signup', values, { orThrow: true }).finally(() => withoutSession.delete(ctx.req))
  const account = await accountsOf(ctx)
    .withPrivate()
    .get(result.content.id as number | undefined)
  return account && userWithStamp(ctx, account.id, account.stamp)
}

/** The user who has this address and password, if any. It throws a 429 as the login form does, or a 403 if they are unconfirmed. */
export async function checkLogin(ctx: Context, email: unknown, password: unknown): Promise<CurrentUser | undefined> {
  const options = optionsOf(ctx, 'checkLogin')
  const isText = (value: unknown): value is string => typeof value === 'string' && value.length <= 1000
  if (!isText(email) || !isText(password)) return undefined
  const account = await accountWithPassword(
    ctx,
    email.normalize('NFKC').trim().toLowerCase(),
    password.normalize('NFC'),
    options,
  )
  if (account === 'unconfirmed') throw new HttpError(403, CONFIRM_FIRST)
  return account === 'wrong' ? undefined : userWithStamp(ctx, account.id, account.stamp)
}

/**
 * Gives the current user another password or address, which ends their sessions and tokens. It does not ask for the
 * present password, as the actions ChangePassword and ChangeEmail do.
 */
export async function changeLogin(
  ctx: Context,
  { email, password }: { email?: string; password?: string },
): Promise<void> {
  const accounts = accountsOf(ctx)
  const before = ctx.user.account && (await accounts.get(ctx.user.id))
  if (!before) throw new HttpError(401)
  if (email !== undefined && optionsOf(ctx, 'changeLogin').confirm)
    throw new Error(
      'changeLogin() would skip the confirmation of an address. Run the action ChangeEmail, or use passwords({ confirm: false }).',
    )
  // The column may be blank, for those who sign in in other ways.
  if (password === null || password === '') throw new ValidationError({ password: 'Fill in this field.' })
  await ctx.db.transaction(async () => {
    const after = await accounts.update(before.id, { email, password })
    if (after.email === before.email) return
    await accounts.update(before.id, { emailConfirmed: false })
    await ctx.mail(AddressChanged, before.email, { link: ctx.fullUrl('/'), siteName: ctx.siteName })
  })
}
