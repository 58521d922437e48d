// What PostgreSQL's errors mean for the app.
import { ConflictError, messageOf, OutageError, UsageError } from '../support/errors.js'
import { errorCode } from './engine.js'

export const LOCK_NOT_AVAILABLE = '55P03'
const DEADLOCK = /^(?:40P01|40001)$/
/** Lost connections, want of resources, time-outs and shutdowns, I/O errors, and a server that only reads. */
const OF_THE_SERVER = /^(?:08|53|57|58|55P03|25P03|25006)/
const SETTING_FOR: Record<string, string> = { '57014': 'querySeconds', [LOCK_NOT_AVAILABLE]: 'lockSeconds' }
const UNTRUSTED = /CERT|SIGNATURE|UNABLE_TO_GET_ISSUER/

export function explainQueryError(cause: unknown): unknown {
  const code = errorCode(cause)
  if (DEADLOCK.test(code)) return new ConflictError(`PostgreSQL: ${messageOf(cause)}`, { cause })
  if (!OF_THE_SERVER.test(code)) return cause
  const limit = SETTING_FOR[code] ? ` The limit is timeouts.${SETTING_FOR[code]}.` : ''
  return new OutageError(`PostgreSQL: ${messageOf(cause)}.${limit}`, { cause })
}

export function explainConnectError(cause: unknown): Error {
  const message = messageOf(cause)
  if (UNTRUSTED.test(errorCode(cause))) {
    return new UsageError(
      `PostgreSQL’s certificate is not trusted: ${message}. Unlike psql, the driver checks it for every sslmode. ` +
        'In DATABASE_URL, write sslmode=verify-full&sslrootcert=FILE to trust its issuer, or sslmode=no-verify to encrypt without checking.',
    )
  }
  if (message.includes('does not support SSL'))
    return new UsageError(
      'This PostgreSQL server has no TLS. If the network is safe, write sslmode=disable in DATABASE_URL.',
    )
  return new OutageError(`PostgreSQL cannot be reached: ${message}. Check the server, and DATABASE_URL.`, { cause })
}
