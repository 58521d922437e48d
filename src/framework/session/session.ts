import { hash } from 'node:crypto'
import { parse } from 'cookie'
import type { Database } from '../db/database.js'
import type { Entries } from '../db/entries.js'
import type { Context } from '../request/context.js'
import { waitAtMost } from '../support/deadline.js'
import { randomToken } from './signer.js'

/** What is kept for one browser. Values are stored as JSON. */
export interface Session {
  get<T = unknown>(key: string): T | undefined
  /** The first write makes the session and its cookie. */
  set(key: string, value: unknown): void
  delete(key: string): void
  /** Gives the session a new cookie; call it at login. With `days`, it outlasts the browser and may idle that long. */
  renew(options?: { days?: number }): void
  /** Ends the session; call it at logout. */
  destroy(): void
}

export interface SessionStore {
  db: Database
  entries: Entries
  days: number
  /** Hears the id of a session that was ended or renewed. */
  onEnd(id: string): Promise<void>
  /** Lets work outlast its request, and logs its failure. */
  inBackground(work: Promise<unknown>): void
}

/** The bus topic that hears the id of a session which has ended or been renewed. */
export const SESSION_ENDED = 'jifty:session-ended'

const COOKIE = 'jifty_session'
const DAY_MS = 86_400_000
/** The entry that says that a session exists, and for how many days it may idle. */
const HEADER = 'days'
const VALUE = '.'
/** The key of messages on their way to the next page. No reply is worth failing, or holding up, for their sake. */
export const FLASH = 'jifty:flash'
const FORGETTING_SECONDS = 0.1

/** The sessions whose expiry is being moved. */
const prolonging = new Set<string>()

/** The database holds only a hash of the cookie, so a copy of it opens no session. */
function idOf(token: string): string {
  return hash('sha256', token, 'base64url')
}

export function sessionIdIn(cookieHeader: string | undefined): string | undefined {
  const token = cookieHeader?.includes(COOKIE) ? parse(cookieHeader)[COOKIE] : undefined
  return token ? idOf(token) : undefined
}

const valuesScope = (id: string): string => `session ${id}`
export const continuationsScope = (id: string): string => `continuations ${id}`

/** Each key is its own row, so requests that overlap lose nothing, and none can bring an ended session back. */
export class StoredSession implements Session {
  id: string | undefined
  #values = new Map<string, unknown>()
  #changed = new Set<string>()
  #days: number
  #renewal: { days?: number } | undefined
  #ended: string | undefined

  constructor(
    private readonly ctx: Pick<Context, 'res' | 'base' | 'secure'>,
    private readonly store: SessionStore,
  ) {
    this.#days = store.days
  }

  get isDirty(): boolean {
    return this.#changed.size > 0 || this.#renewal !== undefined || this.#ended !== undefined
  }

  /** Whether it holds anything of the app's. */
  get hasValues(): boolean {
    return this.#values.size > (this.#values.has(FLASH) ? 1 : 0)
  }

  async load(id: string): Promise<void> {
    const entries = await this.store.entries.list(valuesScope(id))
    const header = entries.find(({ name }) => name === HEADER)
    if (header === undefined) return
    this.id = id
    this.#days = Number(header.value)
    for (const { name, value } of entries) if (name !== HEADER) this.#values.set(name.slice(VALUE.length), value)
    // Moving the expiry only now and then keeps most requests free of writes.
    const expires = this.#expiry()
    if (expires - header.expires <= (this.#days * DAY_MS) / 100 || prolonging.has(id)) return
    prolonging.add(id)
    this.store.inBackground(
      this.store.entries.update(valuesScope(id), { expires }).finally(() => prolonging.delete(id)),
    )
  }

  get<T>(key: string): T | undefined {
    return this.#values.get(key) as T | undefined
  }

  set(key: string, value: unknown): void {
    if (value === undefined && !this.#values.has(key)) return
    if (value === undefined) this.#values.delete(key)
    else this.#values.set(key, JSON.parse(JSON.stringify(value)))
    this.#changed.add(key)
  }

  delete(key: string): void {
    this.set(key, undefined)
  }

  renew(options: { days?: number } = {}): void {
    this.#renewal = options
  }

  destroy(): void {
    this.#ended ??= this.id
    this.id = undefined
    this.#renewal = undefined
    this.#days = this.store.days
    this.#values.clear()
    this.#changed.clear()
  }

  /** Returns the function that takes back all the changes that are made from now on. */
  checkpoint(): () => void {
    const { id } = this
    const [values, changed, days, renewal, ended] = [
      new Map(this.#values),
      new Set(this.#changed),
      this.#days,
      this.#renewal,
      this.#ended,
    ]
    return () => {
      this.id = id
      ;[this.#values, this.#changed, this.#days, this.#renewal, this.#ended] = [values, changed, days, renewal, ended]
    }
  }

  /** Makes the session if there is none yet, and returns its id. */
  async establish(): Promise<string> {
    if (this.id === undefined) this.#renewal ??= {}
    await this.save()
    return this.id as string
  }

  async save(): Promise<void> {
    if (!this.isDirty) return
    const onlyFlashes = this.#changed.size === 1 && this.#changed.has(FLASH) && !this.#renewal && !this.#ended
    if (!onlyFlashes) return this.#write('transaction')
    const writing = this.#write('noteTransaction')
    this.store.inBackground(writing)
    await waitAtMost(this.#values.has(FLASH) ? 0 : FORGETTING_SECONDS, writing)
  }

  async #write(kind: 'transaction' | 'noteTransaction'): Promise<void> {
    const { db, entries, onEnd } = this.store
    const [changed, ended, previous] = [[...this.#changed], this.#ended, this.id]
    const renewal = this.#renewal ?? (previous === undefined && changed.length > 0 ? {} : undefined)
    this.#changed.clear()
    this.#renewal = this.#ended = undefined
    const token = renewal && randomToken()
    const id = token ? idOf(token) : previous
    if (renewal) this.#days = renewal.days ?? this.store.days
    const expires = this.#expiry()

    await db[kind](async () => {
      for (const scopeOf of [valuesScope, continuationsScope]) {
        if (ended) await entries.clear(scopeOf(ended))
        if (id && previous && id !== previous) await entries.update(scopeOf(previous), { scope: scopeOf(id) })
      }
      if (id === undefined) return
      if (token) await entries.set(valuesScope(id), HEADER, this.#days, expires)
      for (const key of changed) {
        if (this.#values.has(key)) await entries.set(valuesScope(id), VALUE + key, this.#values.get(key), expires)
        else await entries.take(valuesScope(id), VALUE + key)
      }
      if (token) await entries.update(valuesScope(id), { expires })
    })
    this.id = id
    if (token || ended) this.#setCookie(token, renewal?.days)
    for (const gone of [ended, token && previous]) if (gone) await onEnd(gone)
  }

  #expiry(): number {
    return Math.ceil(Date.now() + this.#days * DAY_MS)
  }

  #setCookie(token: string | undefined, days: number | undefined): void {
    const { res, base, secure } = this.ctx
    if (res.headersSent) return
    const options = { httpOnly: true, sameSite: 'lax', secure, path: base || '/' } as const
    if (token) res.cookie(COOKIE, token, { ...options, maxAge: days && days * DAY_MS })
    else res.clearCookie(COOKIE, options)
  }
}
