// Entity tags for records, so that a caller can read one and then change it only if it is still the same.

import { createHash } from 'node:crypto'
import type { Context, Model } from 'jifty-ts'
import { asSeen } from './records.js'

const tagOf = (record: object): string =>
  createHash('sha256').update(JSON.stringify(record)).digest('base64url').slice(0, 22)

export function sendRecord(ctx: Context, record: object, status = 200): never {
  // A compressed copy would need a tag of its own.
  ctx.res.setHeader('Cache-Control', 'private, no-store, no-transform')
  // A reply to PUT may carry a tag only if the record is just what was sent.
  if (ctx.method !== 'PUT') ctx.res.setHeader('ETag', `"${tagOf(record)}"`)
  return ctx.json(record, { status })
}

/** Runs `write` if the request's preconditions hold, with the record locked from the check to the write. */
export async function writeIfUnchanged(
  ctx: Context,
  model: Model,
  right: 'update' | 'delete',
  id: number,
  write: () => Promise<unknown>,
): Promise<void> {
  if ((ctx.req.headers['if-match'] ?? ctx.req.headers['if-none-match']) === undefined) return void (await write())
  const records = model.as(ctx.user)
  const { rethrow } = await ctx.db.transaction(async () => {
    await records.forUpdate().get(id)
    // A 403 or a 404, which the write is going to give, outranks a 412.
    if (await records.can(right, id)) ctx.checkPreconditions({ etag: tagOf(await asSeen(ctx, model, id)) })
    // An action that fails has undone its own writes, and one that ends in a redirect has to keep them.
    const writing = write()
    await writing.catch(() => undefined)
    return { rethrow: writing }
  })
  await rethrow
}
