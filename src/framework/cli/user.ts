import { ValidationError } from '../fields/check.js'
import { randomToken } from '../session/signer.js'
import { superuser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'

export default function user(flags: Flags, [typed]: string[]): Promise<void> {
  if (typed === undefined) throw new UsageError('Give the admin’s address: jifty user ada@example.com')
  const email = typed.trim().toLowerCase()
  return withApp(flags, true, async ({ handle }) => {
    if (!handle.models().some(({ name, columns }) => name === 'User' && 'isAdmin' in columns)) {
      throw new UsageError(
        "This app has no accounts. Add passwords() from 'jifty-ts/plugins/passwords' to the plugins in jifty.config.ts.",
      )
    }
    const users = handle.model('User').as(superuser)
    const found = await users.where({ email }).first()
    // Anyone can sign up with an address that is not theirs, so an unconfirmed account's password cannot be trusted.
    const password = found?.emailConfirmed && !flags['reset-password'] ? undefined : randomToken(12)
    const values = {
      isAdmin: true,
      emailConfirmed: true,
      password,
      name: flags.name ?? found?.name ?? email.split('@')[0],
    }
    await (found ? users.update(found.id, values) : users.create({ ...values, email })).catch((error) =>
      Promise.reject(error instanceof ValidationError ? new UsageError(error.message) : error),
    )
    console.log(
      `${email} is now an admin.${password ? `\nPassword: ${password}\nIt is shown only this once. Change it at /change_password.` : ''}`,
    )
  })
}
