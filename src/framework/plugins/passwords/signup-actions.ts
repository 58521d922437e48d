import { randomUUID } from 'node:crypto'
import { action, type Context, field, type Model, type Plugin } from 'jifty-ts'
import { logIn } from 'jifty-ts/plugins/users'
import { NAME, saveAccount, type Values } from '../users/new-account.js'
import {
  type Account,
  accountsOf,
  countAttempt,
  EMAIL,
  findAccount,
  holderOf,
  linkFor,
  NEW_PASSWORD,
  type PasswordOptions,
  type Ticket,
  tryPassword,
  USED_LINK,
} from './accounts.js'
import { AlreadyRegistered, ConfirmEmail } from './mail.js'

/** Holds the stamp of the account that this browser signed up. */
const SIGNED_UP = 'jifty:signed-up'

function askToConfirm(ctx: Context, account: Account): Promise<void> {
  return ctx.mail(ConfirmEmail, account.email, { link: linkFor(ctx, 'confirm_email', account), siteName: ctx.siteName })
}

/** The requests in which a program is signing someone up, and wants no session. */
export const withoutSession = new WeakSet<object>()

/** Fails and takes as long as making the account would, so that neither shows whether its address is known. */
async function pretendToSave(ctx: Context, chosen: Values, email: string, password: string): Promise<void> {
  const mayFail = Object.keys(chosen).some(
    (column) => column !== 'name' || ctx.model('User').columns.name?.options.unique,
  )
  if (!mayFail) return void (await accountsOf(ctx).checkPassword(undefined, 'password', password))
  const undo = new Error()
  const rehearse = async (): Promise<never> => {
    await saveAccount(ctx, chosen, { email: email.replace(/.*@/, `${randomUUID()}@`), password })
    throw undo
  }
  await ctx.db.transaction(rehearse).catch((error) => error === undo || Promise.reject(error))
}

async function signUpToConfirm(ctx: Context, chosen: Values, email: string, password: string): Promise<void> {
  const known = await findAccount(ctx, email)
  if (known?.emailConfirmed) {
    await pretendToSave(ctx, chosen, email, password)
    return ctx.mail(AlreadyRegistered, email, { link: ctx.fullUrl('/passwordreminder'), siteName: ctx.siteName })
  }
  // An address that was never confirmed belongs to whoever confirms it.
  const isImmutable = (column: string): unknown => ctx.model('User').columns[column]?.options.immutable
  const startsAfresh = known && Object.keys(chosen).some(isImmutable)
  if (startsAfresh) await accountsOf(ctx).delete(known.id)
  await saveAccount(
    ctx,
    chosen,
    known && !startsAfresh ? { password } : { email, password },
    startsAfresh ? undefined : known?.id,
  )
  const account = (await findAccount(ctx, email)) as Account
  if (!withoutSession.has(ctx.req)) ctx.session.set(SIGNED_UP, account.stamp)
  await askToConfirm(ctx, account)
}

export function signupAction(
  { name = NAME, ...own }: Model['columns'],
  options: PasswordOptions,
): NonNullable<Plugin['actions']> {
  const Signup = action('Signup', {
    fields: { name, email: EMAIL, password: NEW_PASSWORD, ...own },
    authorize: () => true,
    async run({ email, password, ...chosen }, ctx) {
      await countAttempt(ctx, 'mail', email, options)
      if (options.confirm) {
        await signUpToConfirm(ctx, chosen, email, password)
        return { message: ctx.t('We have sent a mail to {email}. Follow its link to go on.', { email }) }
      }
      const id = await saveAccount(ctx, chosen, { email, password })
      if (withoutSession.has(ctx.req)) return { content: { id } }
      await logIn(ctx, id)
      return ctx.return('/')
    },
  })
  return options.signup ? [Signup] : []
}

export function confirmationActions(options: PasswordOptions): NonNullable<Plugin['actions']> {
  const Confirm = action('ConfirmEmail', {
    fields: {
      password: field.password({
        maxLength: 200,
        autofill: 'current-password',
        hint: 'The one you chose when you signed up.',
      }),
    },
    authorize: () => true,
    async run({ password }, ctx) {
      const account = await holderOf(ctx, await ctx.letMe.peek('confirm_email'))
      if (!account) return USED_LINK
      // Otherwise the address's owner could be led to confirm an account whose password a stranger chose.
      if (ctx.session.get(SIGNED_UP) !== account.stamp) {
        if (!(await tryPassword(ctx, account, password ?? '', options)))
          return {
            fieldErrors: { password: 'This is not the password that was chosen. Sign up again to choose another.' },
          }
      }
      const { continuation } = await ctx.letMe.use<Ticket>('confirm_email')
      await accountsOf(ctx).update(account.id, { emailConfirmed: true })
      ctx.session.delete(SIGNED_UP)
      await logIn(ctx, account.id)
      ctx.continuation = continuation
      return { message: 'Your address is confirmed, and you are signed in.' }
    },
  })

  const Resend = action('ResendConfirmation', {
    fields: { email: EMAIL },
    authorize: () => true,
    async run({ email }, ctx) {
      await countAttempt(ctx, 'mail', email, options)
      const account = await findAccount(ctx, email)
      if (account && !account.emailConfirmed) await askToConfirm(ctx, account)
      return { message: ctx.t('If {email} is waiting to be confirmed, a new link is on its way.', { email }) }
    },
  })

  return [Confirm, Resend]
}
