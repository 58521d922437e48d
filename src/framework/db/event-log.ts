import { randomUUID } from 'node:crypto'
import { sql } from 'kysely'
import type { Database } from './database.js'

interface Tables {
  _jifty_events: { id: number; sender: string; payload: string; created: number }
}
const TABLE = '_jifty_events'
const POLL_MS = 100
const KEPT_MS = 600_000

/** The bus's transport when there is no Redis: a table that each listening process polls. */
export class EventLog {
  readonly #sender = randomUUID()
  #timer: NodeJS.Timeout | undefined
  #generation = 0

  constructor(private readonly database: Database) {}

  send(payload: string): Promise<void> {
    const { database } = this
    return database.transaction(async () => {
      // Ids have to become visible in order, or a reader would pass over one that commits late.
      if (database.dialect === 'postgres') await sql`select pg_advisory_xact_lock(7469667480)`.execute(database.kysely)
      await database.kysely.insertInto(TABLE).values({ sender: this.#sender, payload, created: Date.now() }).execute()
    })
  }

  listen(onMessage: (message: string) => void, onGap: () => void): Promise<void> {
    const db = this.database.withoutAccessControl<Tables>()
    const generation = ++this.#generation
    let last: number | undefined
    let hasFailed = false
    const poll = async (): Promise<void> => {
      try {
        last ??= (await db.selectFrom(TABLE).select('id').orderBy('id', 'desc').limit(1).executeTakeFirst())?.id ?? 0
        const events = await db.selectFrom(TABLE).selectAll().where('id', '>', last).orderBy('id').limit(1000).execute()
        if (generation !== this.#generation) return
        for (const { id, sender, payload } of events) {
          last = id
          if (sender !== this.#sender) onMessage(payload)
        }
        if (hasFailed) onGap()
        hasFailed = false
      } catch {
        hasFailed = true
      }
      if (generation === this.#generation) this.#timer = setTimeout(poll, POLL_MS)
    }
    return this.database.outside(poll)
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
      await this.database.kysely
        .deleteFrom(TABLE)
        .where('created', '<', Date.now() - KEPT_MS)
        .execute()
  }
}
