import type { InnerContext } from '../request/context.js'
import { HttpError, UsageError } from '../support/errors.js'
import { randomToken } from './signer.js'

/** Links that let their holder do one thing, once. Their data is signed, not hidden. */
export interface LetMe {
  /** A full URL to the page `/let/<purpose>`, good for `minutes`: a day by default. */
  link(purpose: string, data: unknown, options?: { minutes?: number }): string
  /** The data of the link that led to this page, if it is still good. Looking does not use it up. */
  peek<T = unknown>(purpose: string): Promise<T | undefined>
  /** Uses the link up and returns its data, or refuses with 410. Call it in an action, which gives the link back if it fails. */
  use<T = unknown>(purpose: string): Promise<T>
}

interface Ticket {
  id: string
  data: unknown
  expires: number
}

export function letMe(ctx: Pick<InnerContext, 'signer' | 'entries' | 'query' | 'isSafeMethod' | 'fullUrl'>): LetMe {
  const ticketFor = (purpose: string): Ticket | undefined =>
    ctx.signer.verify<Ticket>(`let ${purpose}`, ctx.query.get('token'))
  return {
    link(purpose, data, { minutes = 24 * 60 } = {}) {
      if (!/^[\w-]+$/.test(purpose))
        throw new UsageError(`The purpose "${purpose}" must be letters, digits, _ and -: it names a page in /let/.`)
      const expires = Date.now() + minutes * 60_000
      return ctx.fullUrl(`/let/${purpose}`, {
        token: ctx.signer.sign(`let ${purpose}`, { id: randomToken(12), data, expires }, expires),
      })
    },
    async peek<T>(purpose: string) {
      const ticket = ticketFor(purpose)
      return ticket && !(await ctx.entries.get('let', ticket.id)) ? (ticket.data as T) : undefined
    },
    async use<T>(purpose: string) {
      if (ctx.isSafeMethod)
        throw new UsageError('Call ctx.letMe.use() in an action, and peek() in the page: mail scanners fetch links.')
      const ticket = ticketFor(purpose)
      if (ticket && (await ctx.entries.add('let', ticket.id, true, ticket.expires + 60_000))) return ticket.data as T
      throw new HttpError(410, 'This link has expired or has already been used.')
    },
  }
}
