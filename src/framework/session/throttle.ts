import type { InnerContext } from '../http/context.js'
import { HttpError } from '../support/errors.js'

export interface Allowance {
  limit: number
  seconds: number
}

declare module '../http/context.js' {
  interface Context {
    /** Counts an attempt under `key`, across all machines, and refuses with 429 once there are too many. */
    throttle(key: string, allowance: Allowance): Promise<void>
  }
}

export async function throttle(ctx: InnerContext, key: string, { limit, seconds }: Allowance): Promise<void> {
  const { db, entries, signer } = ctx
  if (db.holdsConnection)
    throw new Error('Call ctx.throttle() before the first write, or a rollback would undo the count.')
  const { count, expires } = await db.outside(() =>
    entries.increment('throttle', signer.digest('throttle', key), Date.now() + seconds * 1000),
  )
  if (count <= limit) return
  const wait = Math.ceil((expires - Date.now()) / 1000)
  ctx.res.setHeader('Retry-After', wait)
  throw new HttpError(
    429,
    `Too many attempts. Try again in ${wait > 90 ? `${Math.ceil(wait / 60)} minutes` : 'a minute or so'}.`,
  )
}
