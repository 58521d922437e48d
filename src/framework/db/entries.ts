import { type Kysely, sql } from 'kysely'
import type { Database } from './database.js'

interface Tables {
  _jifty_entries: { scope: string; name: string; value: string; expires: number }
}
const TABLE = '_jifty_entries'

export interface Entry {
  name: string
  value: unknown
  expires: number
}

/** Expiring JSON values by scope and name. Sessions, continuations, run-once marks and counters are all kept here. */
export class Entries {
  readonly #db: Kysely<Tables>

  constructor(private readonly database: Database) {
    this.#db = database.kysely as unknown as Kysely<Tables>
  }

  /** Soonest to expire first. */
  async list(scope: string, name?: string): Promise<Entry[]> {
    let query = this.#db
      .selectFrom(TABLE)
      .select(['name', 'value', 'expires'])
      .where('scope', '=', scope)
      .where('expires', '>', Date.now())
    if (name !== undefined) query = query.where('name', '=', name)
    const rows = await query.execute()
    return rows.map((row) => ({ ...row, value: JSON.parse(row.value) })).sort((a, b) => a.expires - b.expires)
  }

  async get<T>(scope: string, name: string): Promise<T | undefined> {
    return (await this.list(scope, name))[0]?.value as T | undefined
  }

  async set(scope: string, name: string, value: unknown, expires: number): Promise<void> {
    await this.#write(scope, name, value, expires, Number.MAX_SAFE_INTEGER)
  }

  /** Sets a value unless there is one. Of several callers, on any machines, one gets true. */
  add(scope: string, name: string, value: unknown, expires: number): Promise<boolean> {
    return this.#write(scope, name, value, expires, Date.now())
  }

  /** Sets a value unless another than `held` is there. Returns whether it did. */
  replace(scope: string, name: string, held: unknown, value: unknown, expires: number): Promise<boolean> {
    return this.#write(scope, name, value, expires, Date.now(), JSON.stringify(held))
  }

  /** Moves the expiry of a value, if it is still `held`. */
  async prolong(scope: string, name: string, held: unknown, expires: number): Promise<void> {
    const update = this.#db.updateTable(TABLE).set({ expires })
    await update.where('scope', '=', scope).where('name', '=', name).where('value', '=', JSON.stringify(held)).execute()
  }

  /** Removes a value and returns it. Of several callers, one gets it. */
  async take<T>(scope: string, name: string): Promise<T | undefined> {
    const [row] = await this.#db
      .deleteFrom(TABLE)
      .where('scope', '=', scope)
      .where('name', '=', name)
      .returning(['value', 'expires'])
      .execute()
    return row && row.expires > Date.now() ? JSON.parse(row.value) : undefined
  }

  /** Counts from 0, starting again once the first count has expired. */
  async increment(
    scope: string,
    name: string,
    expires: number,
    amount: number,
  ): Promise<{ count: number; expires: number }> {
    const isOver = sql`_jifty_entries.expires <= ${Date.now()}`
    const row = await this.#db
      .insertInto(TABLE)
      .values({ scope, name, value: String(amount), expires })
      .onConflict((conflict) =>
        conflict.columns(['scope', 'name']).doUpdateSet({
          value: sql`case when ${isOver} then excluded.value else cast(cast(_jifty_entries.value as integer) + ${sql.lit(amount)} as text) end`,
          expires: sql`case when ${isOver} then excluded.expires else _jifty_entries.expires end`,
        }),
      )
      .returning(['value', 'expires'])
      .executeTakeFirstOrThrow()
    return { count: Number(row.value), expires: row.expires }
  }

  /** Renames a scope, or gives all of it a new expiry. */
  async update(scope: string, change: { scope?: string; expires?: number }): Promise<void> {
    await this.#db.updateTable(TABLE).set(change).where('scope', '=', scope).execute()
  }

  async clear(scope: string): Promise<void> {
    await this.#db.deleteFrom(TABLE).where('scope', '=', scope).execute()
  }

  async sweep(): Promise<void> {
    if (this.database.exists) await this.#db.deleteFrom(TABLE).where('expires', '<=', Date.now()).execute()
  }

  async #write(
    scope: string,
    name: string,
    value: unknown,
    expires: number,
    replacesUpTo: number,
    replacesText = '',
  ): Promise<boolean> {
    const fresh = { value: JSON.stringify(value), expires: Math.ceil(expires) }
    const { numInsertedOrUpdatedRows } = await this.#db
      .insertInto(TABLE)
      .values({ scope, name, ...fresh })
      .onConflict((conflict) =>
        conflict
          .columns(['scope', 'name'])
          .doUpdateSet(fresh)
          .where((eb) => eb(`${TABLE}.expires`, '<=', replacesUpTo).or(`${TABLE}.value`, '=', replacesText)),
      )
      .executeTakeFirst()
    return numInsertedOrUpdatedRows === 1n
  }
}
