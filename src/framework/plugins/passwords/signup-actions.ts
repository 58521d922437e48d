import { action, type Context, field, type Plugin } from 'jifty-ts'
import { logIn } from 'jifty-ts/plugins/users'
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

export function signupActions(options: PasswordOptions): NonNullable<Plugin['actions']> {
  const Signup = action('Signup', {
    fields: {
      name: field.text({ required: true, maxLength: 80, autofill: 'name' }),
      email: EMAIL,
      password: NEW_PASSWORD,
    },
    authorize: () => true,
    async run({ name, email, password }, ctx) {
      await countAttempt(ctx, 'mail', email, options)
      const known = await findAccount(ctx, email)
      if (known?.emailConfirmed) {
        // Takes as long as making an account would.
        await accountsOf(ctx).checkPassword(undefined, 'password', password)
        await ctx.mail(AlreadyRegistered, email, { link: ctx.fullUrl('/passwordreminder'), siteName: ctx.siteName })
      } else {
        // An address that was never confirmed belongs to whoever confirms it.
        await (known
          ? accountsOf(ctx).update(known.id, { name, password })
          : accountsOf(ctx).create({ name, email, password }))
        const account = (await findAccount(ctx, email)) as Account
        ctx.session.set(SIGNED_UP, account.stamp)
        await askToConfirm(ctx, account)
      }
      return { message: `We have sent a mail to ${email}. Follow its link to go on.` }
    },
  })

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
      return { message: `If ${email} is waiting to be confirmed, a new link is on its way.` }
    },
  })

  return options.signup ? [Signup, Confirm, Resend] : [Confirm, Resend]
}
