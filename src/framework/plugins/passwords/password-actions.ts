import { action, field, type Plugin } from 'jifty-ts'
import { logIn } from 'jifty-ts/plugins/users'
import { Logout } from '../users/logout.js'
import {
  accountsOf,
  accountWithPassword,
  CONFIRM_FIRST,
  CURRENT_PASSWORD,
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
import { ResetPassword } from './mail.js'

const RESET_LINK_MINUTES = 60

export function passwordActions(options: PasswordOptions): NonNullable<Plugin['actions']> {
  const Login = action('Login', {
    fields: {
      email: EMAIL,
      password: field.password({ required: true, maxLength: 200, autofill: 'current-password' }),
      remember: field.boolean({ label: 'Remember me' }),
    },
    authorize: () => true,
    once: false,
    async run({ email, password, remember }, ctx) {
      const account = await accountWithPassword(ctx, email, password, options)
      if (account === 'wrong') return { error: 'The email address or the password is wrong.' }
      if (account === 'unconfirmed') return { error: CONFIRM_FIRST }
      return logIn(ctx, account.id, remember ? { days: options.rememberDays } : undefined)
    },
  })

  const Remind = action('SendPasswordReminder', {
    fields: { email: EMAIL },
    authorize: () => true,
    async run({ email }, ctx) {
      await countAttempt(ctx, 'mail', email, options)
      const account = await findAccount(ctx, email)
      if (account)
        await ctx.mail(ResetPassword, email, {
          link: linkFor(ctx, 'reset_lost_password', account, RESET_LINK_MINUTES),
          siteName: ctx.siteName,
        })
      return { message: ctx.t('If {email} has an account, a link is on its way. It works for an hour.', { email }) }
    },
  })

  const Reset = action('ResetLostPassword', {
    fields: { password: NEW_PASSWORD },
    authorize: () => true,
    async run({ password }, ctx) {
      const ticket = await ctx.letMe.use<Ticket>('reset_lost_password')
      const account = await holderOf(ctx, ticket)
      if (!account) return USED_LINK
      await accountsOf(ctx).update(account.id, { password, emailConfirmed: true })
      await logIn(ctx, account.id)
      ctx.continuation = ticket.continuation
      return { message: 'Your password is changed, and you are signed in.' }
    },
  })

  const Change = action('ChangePassword', {
    fields: { current: CURRENT_PASSWORD, password: NEW_PASSWORD },
    authorize: (ctx) => ctx.user.account !== undefined,
    async run({ current, password }, ctx) {
      const { id, account } = ctx.user
      if (!(await tryPassword(ctx, { id, email: String(account?.email) }, current, options)))
        return { fieldErrors: { current: 'This is not your password.' } }
      await accountsOf(ctx).update(id, { password })
      await logIn(ctx, id)
      return { message: 'Your password is changed. You are signed out everywhere else.' }
    },
  })

  return [Login, Logout, Remind, Reset, Change]
}
