import { brotliCompressSync, constants } from 'node:zlib'
import { and, eq, gt } from 'drizzle-orm'
import { db, sessions, users } from '$lib/server/db.js'

const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 3, [constants.BROTLI_PARAM_LGWIN]: 18 } }

export async function handle({ event, resolve }) {
  const isCurrent = and(eq(sessions.id, event.cookies.get('session') ?? ''), gt(sessions.expires, Date.now()))
  const session = db.select().from(sessions).where(isCurrent).get()
  event.locals.user = session && db.select().from(users).where(eq(users.id, session.user)).get()
  const response = await resolve(event)
  if (response.status !== 200 || !event.request.headers.get('accept-encoding')?.includes('br')) return response
  const body = brotliCompressSync(await response.arrayBuffer(), BROTLI)
  response.headers.set('content-encoding', 'br')
  response.headers.set('content-length', String(body.length))
  return new Response(body, response)
}
