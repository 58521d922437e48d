import type { InnerContext } from '../request/context.js'
import { continuationsScope } from './session.js'
import { randomToken } from './signer.js'

export const CURRENT = 'J:C'
export const RESUME = 'J:RETURN'

const LIFE_MS = 86_400_000
const MOST_PER_SESSION = 20
const ID = /^[\w-]{16}$/

/** Requests that are set aside, for the one browser session that made them. */
export class Continuations<Saved> {
  constructor(private readonly ctx: Pick<InnerContext, 'session' | 'entries'>) {}

  async save(request: Saved, id = randomToken(12)): Promise<string> {
    const { session, entries } = this.ctx
    const scope = continuationsScope(await session.establish())
    await entries.set(scope, id, request, Date.now() + LIFE_MS)
    for (const { name } of (await entries.list(scope)).slice(0, -MOST_PER_SESSION)) await entries.take(scope, name)
    return id
  }

  find(id: string | undefined): Promise<Saved | undefined> {
    return this.#look('get', id)
  }

  /** Removes it, so that it resumes once however many requests ask. */
  take(id: string | undefined): Promise<Saved | undefined> {
    return this.#look('take', id)
  }

  async #look(how: 'get' | 'take', id = ''): Promise<Saved | undefined> {
    const { session, entries } = this.ctx
    return session.id && ID.test(id) ? entries[how](continuationsScope(session.id), id) : undefined
  }
}
