import type { Database } from './database.js'
import type { Result } from './engine.js'

const TABLE = '_jifty_entries'
const LIST = `select name, value, expires from ${TABLE} where scope = $1 and expires > $2`
const UPSERT = `insert into ${TABLE} (scope, name, value, expires) values ($1, $2, $3, $4) on conflict (scope, name) do update`
const PUT = `${UPSERT} set value = excluded.value, expires = excluded.expires where ${TABLE}.expires <= $5 or ${TABLE}.value = $6`

export interface Entry {
  name: string
  value: unknown
  expires: number
}

/** Expiring JSON values by scope and name. Sessions, continuations, run-once marks and counters are all kept here. */
export class Entries {
  constructor(private readonly database: Database) {}

  /** Soonest to expire first. */
  async list(scope: string, name?: string): Promise<Entry[]> {
    const { rows } = await (name === undefined
      ? this.database.run('reads', LIST, scope, Date.now())
      : this.database.run('reads', `${LIST} and name = $3`, scope, Date.now(), name))
    for (const row of rows) row.value = JSON.parse(row.value as string)
    return (rows as unknown as Entry[]).sort((a, b) => a.expires - b.expires)
  }

  async get<T>(scope: string, name: string): Promise<T | undefined> {
    return (await this.list(scope, name))[0]?.value as T | undefined
  }

  async set(scope: string, name: string, value: unknown, expires: number): Promise<void> {
    await this.#put(scope, name, value, expires, Number.MAX_SAFE_INTEGER)
  }

  /** Sets a value unless there is one. Of several callers, on any machines, one gets true. */
  add(scope: string, name: string, value: unknown, expires: number): Promise<boolean> {
    return this.#put(scope, name, value, expires, Date.now())
  }

  /** Sets a value unless another than `held` is there. Returns whether it did. */
  replace(scope: string, name: string, held: unknown, value: unknown, expires: number): Promise<boolean> {
    return this.#put(scope, name, value, expires, Date.now(), JSON.stringify(held))
  }

  /** Moves the expiry of a value, if it is still `held`. */
  async prolong(scope: string, name: string, held: unknown, expires: number): Promise<void> {
    const sql = `update ${TABLE} set expires = $1 where scope = $2 and name = $3 and value = $4`
    await this.#write(sql, expires, scope, name, JSON.stringify(held))
  }

  /** Removes a value and returns it. Of several callers, one gets it. */
  async take<T>(scope: string, name: string): Promise<T | undefined> {
    const sql = `delete from ${TABLE} where scope = $1 and name = $2 returning value, expires`
    const [row] = (await this.#write(sql, scope, name)).rows
    return row && (row.expires as number) > Date.now() ? JSON.parse(row.value as string) : undefined
  }

  /** Counts from 0, starting again once the first count has expired. */
  async increment(
    scope: string,
    name: string,
    expires: number,
    amount: number,
  ): Promise<{ count: number; expires: number }> {
    const sum = `cast(cast(${TABLE}.value as integer) + cast(excluded.value as integer) as text)`
    const sql = `${UPSERT} set value = case when ${TABLE}.expires <= $5 then excluded.value else ${sum} end,
      expires = case when ${TABLE}.expires <= $6 then excluded.expires else ${TABLE}.expires end returning value, expires`
    const now = Date.now()
    const [row] = (await this.#write(sql, scope, name, String(amount), expires, now, now)).rows
    return { count: Number(row?.value), expires: row?.expires as number }
  }

  /** Renames a scope, or gives all of it a new expiry. */
  async update(scope: string, change: { scope: string } | { expires: number }): Promise<void> {
    const [column, value] = 'scope' in change ? ['scope', change.scope] : ['expires', change.expires]
    await this.#write(`update ${TABLE} set ${column} = $1 where scope = $2`, value, scope)
  }

  async clear(scope: string): Promise<void> {
    await this.#write(`delete from ${TABLE} where scope = $1`, scope)
  }

  async sweep(): Promise<void> {
    if (this.database.exists) await this.#write(`delete from ${TABLE} where expires <= $1`, Date.now())
  }

  #write(sql: string, ...parameters: unknown[]): Promise<Result> {
    return this.database.run('writes', sql, ...parameters)
  }

  async #put(
    scope: string,
    name: string,
    value: unknown,
    expires: number,
    replacesUpTo: number,
    replacesText = '',
  ): Promise<boolean> {
    const parameters = [scope, name, JSON.stringify(value), Math.ceil(expires), replacesUpTo, replacesText]
    return (await this.#write(PUT, ...parameters)).numAffectedRows === 1n
  }
}
