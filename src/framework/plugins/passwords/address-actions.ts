import { action, type Plugin } from 'jifty-ts'
import { logIn } from 'jifty-ts/plugins/users'
import {
  type Account,
  accountsOf,
  CURRENT_PASSWORD,
  countAttempt,
  EMAIL,
  findAccount,
  holderOf,
  type PasswordOptions,
  type Ticket,
  tryPassword,
  USED_LINK,
} from './accounts.js'
import { AddressChanged, AlreadyRegistered, ConfirmNewEmail } from './mail.js'

export function addressActions(options: PasswordOptions): NonNullable<Plugin['actions']> {
  const Ask = action('ChangeEmail', {
    fields: { email: EMAIL, current: CURRENT_PASSWORD },
    authorize: (ctx) => ctx.user.account !== undefined,
    async run({ email, current }, ctx) {
      const { siteName } = ctx
      const account = (await accountsOf(ctx).withPrivate().get(ctx.user.id)) as Account
      if (email === account.email) return { fieldErrors: { email: 'This is your address already.' } }
      if (!(await tryPassword(ctx, account, current, options)))
        return { fieldErrors: { current: 'This is not your password.' } }
      await countAttempt(ctx, 'mail', email, options)
      const link = ctx.letMe.link('change_email', { id: account.id, stamp: account.stamp, email } satisfies Ticket)
      // The reply is the same either way, so that it does not tell who has an account.
      if (await findAccount(ctx, email))
        await ctx.mail(AlreadyRegistered, email, { link: ctx.fullUrl('/passwordreminder'), siteName })
      else await ctx.mail(ConfirmNewEmail, email, { link, siteName })
      return {
        message: ctx.t('We have sent a mail to {email}. Your address changes when you follow its link.', { email }),
      }
    },
  })

  const Confirm = action('ConfirmNewEmail', {
    authorize: (ctx) => ctx.user.account !== undefined,
    async run(_args, ctx) {
      const ticket = await ctx.letMe.use<Ticket>('change_email')
      const account = await holderOf(ctx, ticket)
      if (!account || !ticket.email) return USED_LINK
      // A mistyped address must not hand the account to whoever has that one.
      if (account.id !== ctx.user.id) return { error: 'This link is for another account. Sign in to that one first.' }
      await accountsOf(ctx).update(account.id, { email: ticket.email, emailConfirmed: true })
      await ctx.mail(AddressChanged, account.email, { link: ctx.fullUrl('/'), siteName: ctx.siteName })
      await logIn(ctx, account.id)
      return {
        message: ctx.t('Your address is now {email}. You are signed out everywhere else.', { email: ticket.email }),
      }
    },
  })

  return [Ask, Confirm]
}
