import { before, definePlugin, dispatcher, type Plugin } from 'jifty-ts'
import { users } from 'jifty-ts/plugins/users'
import type { PasswordOptions } from './accounts.js'
import { AlreadyRegistered, ConfirmEmail, ResetPassword } from './mail.js'
import * as changePassword from './pages/change_password.js'
import * as confirmEmail from './pages/let/confirm_email.js'
import * as resetLostPassword from './pages/let/reset_lost_password.js'
import * as login from './pages/login.js'
import * as logout from './pages/logout.js'
import * as passwordReminder from './pages/passwordreminder.js'
import * as resendConfirmation from './pages/resend_confirmation.js'
import * as signup from './pages/signup.js'
import { passwordActions } from './password-actions.js'
import { signupActions } from './signup-actions.js'

/** Signing up, signing in and lost passwords. It brings the users plugin with it. */
export function passwords({
  signup: isOpen = true,
  attempts = 10,
  rememberDays = 90,
}: Partial<PasswordOptions> = {}): Plugin {
  const options = { signup: isOpen, attempts, rememberDays }
  return definePlugin({
    name: 'passwords',
    requires: [users()],
    actions: [...signupActions(options), ...passwordActions(options)],
    notifications: [ConfirmEmail, ResetPassword, AlreadyRegistered],
    pages: {
      ...(isOpen && { '/signup': signup }),
      '/login': login,
      '/logout': logout,
      '/passwordreminder': passwordReminder,
      '/resend_confirmation': resendConfirmation,
      '/change_password': changePassword,
      '/let/confirm_email': confirmEmail,
      '/let/reset_lost_password': resetLostPassword,
    },
    dispatcher: dispatcher(before('/change_password', (ctx) => ctx.user.id || ctx.tangent('/login'))),
    sourceDir: new URL('.', import.meta.url),
  })
}
