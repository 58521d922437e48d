import { randomUUID } from 'node:crypto'
import type { Database } from './database.js'

type StoredEvent = { id: number; sender: string; payload: string }

const TABLE = '_jifty_events'
const POLL_MS = 100
const KEPT_MS = 600_000

/** The bus's transport when there is no Redis: a table that each listening process polls. */
export class EventLog {
  readonly #sender = randomUUID()
  #timer: NodeJS.Timeout | undefined
  #generation = 0

  constructor(
    private readonly database: Database,
    /** Hears the first of each run of failed polls. */
    private readonly report: (error: unknown) => void,
  ) {}

  send(payload: string): Promise<void> {
    const { database } = this
    return database.noteTransaction(async () => {
      // Ids have to become visible in order, or a reader would pass over one that commits late.
      if (database.dialect === 'postgres') await database.run('locks', 'select pg_advisory_xact_lock(7469667480)')
      const insert = `insert into ${TABLE} (sender, payload, created) values ($1, $2, $3)`
      await database.run('writes', insert, this.#sender, payload, Date.now())
    })
  }

  listen(onMessage: (message: string) => void, onGap: () => void): Promise<void> {
    const generation = ++this.#generation
    let last: number | undefined
    let hasFailed = false
    const poll = async (): Promise<void> => {
      try {
        last ??= (await this.#read('order by id desc limit 1'))[0]?.id ?? 0
        const events = await this.#read('where id > $1 order by id limit 1000', last)
        if (generation !== this.#generation) return
        for (const { id, sender, payload } of events) {
          last = id
          if (sender !== this.#sender) onMessage(payload)
        }
        if (hasFailed) onGap()
        hasFailed = false
      } catch (error) {
        if (!hasFailed) this.report(error)
        hasFailed = true
      }
      if (generation === this.#generation) this.#timer = setTimeout(poll, POLL_MS)
    }
    return this.database.outside(poll)
  }

  async #read(clauses: string, ...parameters: unknown[]): Promise<StoredEvent[]> {
    const { database } = this
    const text = `select id, sender, payload from ${TABLE} ${clauses}`
    return (await database.readWithin(database.timeouts.storeSeconds, text, parameters)).rows as StoredEvent[]
  }

  pause(): void {
    this.#generation++
    clearTimeout(this.#timer)
  }

  async close(): Promise<void> {
    this.pause()
  }

  async sweep(): Promise<void> {
    if (this.database.exists)
      await this.database.run('writes', `delete from ${TABLE} where created < $1`, Date.now() - KEPT_MS)
  }
}
