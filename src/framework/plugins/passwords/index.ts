import { before, definePlugin, dispatcher, type Plugin } from 'jifty-ts'
import { users } from 'jifty-ts/plugins/users'
import { signupFields } from '../users/new-account.js'
import type { PasswordOptions } from './accounts.js'
import { addressActions } from './address-actions.js'
import { optionsFor } from './for-programs.js'
import { AddressChanged, AlreadyRegistered, ConfirmEmail, ConfirmNewEmail, ResetPassword } from './mail.js'
import * as changeEmail from './pages/change_email.js'
import * as changePassword from './pages/change_password.js'
import * as confirmNewEmail from './pages/let/change_email.js'
import * as confirmEmail from './pages/let/confirm_email.js'
import * as resetLostPassword from './pages/let/reset_lost_password.js'
import * as login from './pages/login.js'
import * as logout from './pages/logout.js'
import * as passwordReminder from './pages/passwordreminder.js'
import * as resendConfirmation from './pages/resend_confirmation.js'
import * as signup from './pages/signup.js'
import { passwordActions } from './password-actions.js'
import { confirmationActions, signupAction } from './signup-actions.js'

export { changeLogin, checkLogin, signUp } from './for-programs.js'

/** Signing up, signing in and lost passwords. It brings the users plugin with it. */
export function passwords({
  signup: isOpen = true,
  signupColumns,
  confirm = true,
  attempts = 10,
  rememberDays = 90,
}: Partial<PasswordOptions> = {}): Plugin {
  const options = { signup: isOpen, signupColumns, confirm, attempts, rememberDays }
  return definePlugin({
    name: 'passwords',
    requires: [users()],
    actions: [
      ...signupAction({}, options),
      ...confirmationActions(options),
      ...passwordActions(options),
      ...addressActions(options),
    ],
    modelActions: (model) => signupAction(signupFields(model('User'), signupColumns), options),
    newRequest: ({ req }) => optionsFor.set(req, options),
    notifications: [ConfirmEmail, ResetPassword, AlreadyRegistered, ConfirmNewEmail, AddressChanged],
    pages: {
      ...(isOpen && { '/signup': signup }),
      '/login': login,
      '/logout': logout,
      '/passwordreminder': passwordReminder,
      '/resend_confirmation': resendConfirmation,
      '/change_password': changePassword,
      '/change_email': changeEmail,
      '/let/change_email': confirmNewEmail,
      '/let/confirm_email': confirmEmail,
      '/let/reset_lost_password': resetLostPassword,
    },
    dispatcher: dispatcher(
      before(['/change_password', '/change_email', '/let/change_email'], (ctx) => ctx.user.id || ctx.tangent('/login')),
    ),
    sourceDir: new URL('.', import.meta.url),
  })
}
