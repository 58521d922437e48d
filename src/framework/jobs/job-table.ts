// The statements that workers use. A job's `due` is when it may start, when its lease ends, or when it ended.
import { sql } from 'kysely'
import type { Database } from '../db/database.js'

export const TABLE = '_jifty_jobs'
export const STATES = ['waiting', 'running', 'done', 'failed'] as const
export type JobState = (typeof STATES)[number]

/** A job that keeps ending its worker must not do so for ever. */
const MOST_LOSSES = 5
const LOST = 'Its worker was killed, or could not reach the database.'
const SWEPT_AT_ONCE = 2000

export interface Claimed {
  id: number
  name: string
  args: string
  actor: string | null
  failures: number
}

/** What becomes of a job that was running. */
export interface Ending {
  id: number
  state: Exclude<JobState, 'running'>
  due?: number
  error?: string
  args?: string
}

export class JobTable {
  constructor(readonly db: Database) {}

  async insert(
    job: Pick<Claimed, 'name' | 'args' | 'actor'> & { due: number; twin: string | null },
  ): Promise<number | undefined> {
    const row = await this.db.kysely
      .insertInto(TABLE)
      .values({ ...job, state: 'waiting', created: Date.now() })
      .onConflict((conflict) => conflict.doNothing())
      .returning('id')
      .executeTakeFirst()
    return row?.id as number | undefined
  }

  /** Those of the names that have a job to start, and whether any lease has ended. It takes no lock. */
  async peek(names: readonly string[], dueBy: number, now: number): Promise<{ due: string[]; hasLapsed: boolean }> {
    const first = (state: JobState, name: string): string =>
      `(select min(due) from ${TABLE} where state = '${state}' and name = ${name})`
    const selects = names
      .map((name) => `'${name.replaceAll("'", "''")}'`)
      .map(
        (name) => `select ${name} as name, ${first('waiting', name)} as waiting, ${first('running', name)} as running`,
      )
    const { rows: found } = await this.db.readWithin(this.db.timeouts.storeSeconds, selects.join(' union all '), [])
    return {
      due: found.filter(({ waiting }) => waiting !== null && Number(waiting) <= dueBy).map(({ name }) => String(name)),
      hasLapsed: found.some(({ running }) => running !== null && Number(running) < now),
    }
  }

  /** How many more may start under a limit. It holds until the transaction ends. */
  async roomFor(name: string, concurrency: number): Promise<number> {
    const { kysely, dialect } = this.db
    const lock = sql<{ held: boolean }>`select pg_try_advisory_xact_lock(746966748, hashtext(${name})) as held`
    if (dialect === 'postgres' && !(await lock.execute(kysely)).rows[0]?.held) return 0
    const running = sql<{
      count: number
    }>`select count(1) as count from _jifty_jobs where state = 'running' and name = ${name}`
    return concurrency - Number((await running.execute(kysely)).rows[0]?.count)
  }

  async claim(name: string, most: number, dueBy: number, lease: { holder: string; until: number }): Promise<Claimed[]> {
    const oldest = `select id from ${TABLE} where state = 'waiting' and name = $3 and due <= $4 order by due, id limit ${most}`
    // As an array it is worked out once. A plain subquery may be run again, and then claims more.
    const picked =
      this.db.dialect === 'postgres' ? `id = any(array(${oldest} for update skip locked))` : `id in (${oldest})`
    const update = `update ${TABLE} set state = 'running', due = $1, holder = $2 where ${picked} returning id, name, args, actor, failures`
    const { rows } = await this.db.run('writes', update, lease.until, lease.holder, name, dueBy)
    return (rows as unknown as Claimed[]).sort((a, b) => a.id - b.id)
  }

  async renew(ids: readonly number[], { holder, until }: { holder: string; until: number }): Promise<void> {
    await this.db.kysely
      .updateTable(TABLE)
      .set({ due: until })
      .where('id', 'in', ids)
      .where('holder', '=', holder)
      .execute()
  }

  /** Puts the jobs whose lease has ended at the front of their queue. */
  async recover(now: number): Promise<void> {
    const isHopeless = sql`losses + 1 >= ${sql.lit(MOST_LOSSES)}`
    await sql`update _jifty_jobs set losses = losses + 1, holder = null, error = ${LOST},
      state = case when ${isHopeless} then 'failed' else 'waiting' end,
      twin = case when ${isHopeless} then null else twin end,
      due = case when ${isHopeless} then due else created end
      where state = 'running' and due < ${now}`.execute(this.db.kysely)
  }

  /** A worker that has lost a job to another has no more say in it. */
  async settle(endings: readonly Ending[], holder: string, now: number): Promise<void> {
    const isPlain = ({ state, args }: Ending): boolean => state === 'done' && args === undefined
    const plain = endings.filter(isPlain)
    // Most jobs end so. As with a peek and a claim, building the statement would cost more than running it.
    if (plain.length > 0) {
      const update = `update ${TABLE} set state = 'done', due = $1, holder = null, twin = null, error = null
        where holder = $2 and id in (${plain.map((_, index) => `$${index + 3}`)})`
      await this.db.run('writes', update, now, holder, ...plain.map(({ id }) => id))
    }
    for (const { id, state, due = now, error, args } of endings.filter((ending) => !isPlain(ending))) {
      const changes = {
        ...{ state, due, args, holder: null, twin: state === 'waiting' ? undefined : null },
        ...(error === undefined
          ? { error: state === 'done' ? null : undefined }
          : { error, failures: sql`failures + 1` }),
      }
      await this.db.kysely.updateTable(TABLE).set(changes).where('id', '=', id).where('holder', '=', holder).execute()
    }
  }

  /** In short steps, as each holds SQLite's write lock. */
  async sweep(doneBefore: number): Promise<void> {
    const old = sql`select id from _jifty_jobs where state = 'done' and due < ${doneBefore} limit ${sql.lit(SWEPT_AT_ONCE)}`
    for (let isFull = this.db.exists; isFull; await new Promise(setImmediate)) {
      const { numAffectedRows } = await sql`delete from _jifty_jobs where id in (${old})`.execute(this.db.kysely)
      isFull = Number(numAffectedRows) === SWEPT_AT_ONCE
    }
  }
}
