import { domainToASCII } from 'node:url'
import { type Context, field, type Model, type RecordOf, superuser } from 'jifty-ts'
import type { userMixin } from 'jifty-ts/plugins/users'

export interface PasswordOptions {
  /** Whether visitors may make their own accounts. True by default. */
  signup: boolean
  /** Optional columns of the app's `User` for sign-up to ask for. It always asks for the required ones. */
  signupColumns: readonly string[] | undefined
  /** Whether a new account waits for its address to be confirmed. True by default. */
  confirm: boolean
  /** Wrong passwords for one address from one machine in 15 minutes. 10 by default. */
  attempts: number
  /** How long "remember me" lasts while idle. 90 days by default. */
  rememberDays: number
}

type User = Model<NonNullable<typeof userMixin.columns>>
export type Account = RecordOf<User> & { stamp: string }

/** What a mailed link holds. */
export interface Ticket {
  id: number
  stamp: string
  continuation?: string
  /** The address that the account is to get. */
  email?: string
}

export const EMAIL = field.email({
  required: true,
  autofill: 'email',
  canonicalize: (address) => address.toLowerCase(),
})
export const NEW_PASSWORD = field.password({
  required: true,
  minLength: 8,
  maxLength: 200,
  autofill: 'new-password',
  hint: 'At least 8 characters.',
})
export const CURRENT_PASSWORD = field.password({
  label: 'Current password',
  required: true,
  maxLength: 200,
  autofill: 'current-password',
  hint: 'If you have none, or have lost it, sign out and choose “Lost your password?”.',
})
export const CONFIRM_FIRST = /* t */ 'Confirm your address first, by the link in our mail.'
export const USED_LINK = { error: 'This link has expired or has already been used.' }

export const accountsOf = (ctx: Context): ReturnType<User['as']> => (ctx.model('User') as unknown as User).as(superuser)

/** The first release let the two spellings of an international address be two accounts, so the exact one comes first. */
export async function findAccount(ctx: Context, email: string): Promise<Account | undefined> {
  const accounts = await accountsOf(ctx).withPrivate().where({ email }).all()
  return accounts.find((account) => account.email === email) ?? accounts[0]
}

export function linkFor(ctx: Context, purpose: string, { id, stamp }: Account, minutes?: number): string {
  return ctx.letMe.link(purpose, { id, stamp, continuation: ctx.continuation } satisfies Ticket, { minutes })
}

/** The account that a link is for, unless its password or address has changed since. */
export async function holderOf(ctx: Context, ticket: Ticket | undefined): Promise<Account | undefined> {
  const account = await accountsOf(ctx).withPrivate().get(ticket?.id)
  return account?.stamp === ticket?.stamp ? account : undefined
}

const inPunycode = (email: string): string => email.replace(/[^@]*$/, (domain) => domainToASCII(domain) || domain)

const keysFor = ({ req }: Context, kind: string, email: string): [both: string, machine: string, address: string] => [
  `${kind} ${req.ip} ${email}`,
  `${kind} ${req.ip}`,
  `${kind} ${email}`,
]

/** Counts against the address whether or not it has an account, so that a refusal reveals nothing. */
export async function countAttempt(
  ctx: Context,
  kind: 'password' | 'mail',
  email: string,
  { attempts }: PasswordOptions,
): Promise<void> {
  const seconds = 15 * 60
  const [both, machine, address] = keysFor(ctx, kind, inPunycode(email))
  await ctx.throttle(machine, { limit: attempts * 10, seconds })
  await ctx.throttle(both, { limit: attempts, seconds })
  await ctx.throttle(address, { limit: kind === 'mail' ? attempts : attempts * 10, seconds })
}

/** Only a wrong password stays counted. Counting comes first, or guesses sent together would all get in. */
export async function tryPassword(
  ctx: Context,
  { id, email }: { id?: number | string; email: string },
  password: string,
  options: PasswordOptions,
): Promise<boolean> {
  await countAttempt(ctx, 'password', email, options)
  if (!(await accountsOf(ctx).checkPassword(id, 'password', password))) return false
  for (const key of keysFor(ctx, 'password', inPunycode(email))) await ctx.unthrottle(key)
  return true
}

export async function accountWithPassword(
  ctx: Context,
  email: string,
  password: string,
  options: PasswordOptions,
): Promise<Account | 'wrong' | 'unconfirmed'> {
  const account = await findAccount(ctx, email)
  if (!(await tryPassword(ctx, { id: account?.id, email }, password, options)) || !account) return 'wrong'
  return account.emailConfirmed || !options.confirm ? account : 'unconfirmed'
}
