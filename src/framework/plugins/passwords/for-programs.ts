// Signing up and logging in, for an app's own JSON routes. Neither touches the session.
import { type Context, type CurrentUser, HttpError, ValidationError } from 'jifty-ts'
import { userWithStamp } from 'jifty-ts/plugins/users'
import { accountsOf, accountWithPassword, CONFIRM_FIRST, type PasswordOptions } from './accounts.js'
import { withoutSession } from './signup-actions.js'

/** The plugin's options, by request. */
export const optionsFor = new WeakMap<object, PasswordOptions>()

/**
 * Runs the Signup action. Gives the new user, or nothing while their address waits to be confirmed. A refusal is a
 * `ValidationError`, or another `HttpError`.
 */
export async function signUp(ctx: Context, values: Record<string, unknown>): Promise<CurrentUser | undefined> {
  withoutSession.add(ctx.req)
  const result = await ctx.runAction('Signup', values).finally(() => withoutSession.delete(ctx.req))
  if (Object.keys(result.fieldErrors).length > 0) throw new ValidationError(result.fieldErrors, result.status)
  if (!result.success) throw new HttpError(result.status, result.error)
  const account = await accountsOf(ctx)
    .withPrivate()
    .get(result.content.id as number | undefined)
  return account && userWithStamp(ctx, account.id, account.stamp)
}

/** The user who has this address and password, if any. It throws a 429 as the login form does, or a 403 if they are unconfirmed. */
export async function checkLogin(ctx: Context, email: unknown, password: unknown): Promise<CurrentUser | undefined> {
  const options = optionsFor.get(ctx.req)
  if (!options) throw new Error('checkLogin() needs passwords() among the plugins in jifty.config.ts.')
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
