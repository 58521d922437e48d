import { parse } from 'devalue'
import { sql } from 'kysely'
import type { Database } from '../db/database.js'
import { type JobState, TABLE } from './job-table.js'

export interface StoredJob {
  id: number
  name: string
  state: JobState
  args: unknown
  /** When it may start, or when it ended. For one that is running, when its lease ends. */
  at: Date
  failures: number
  /** Its latest. */
  error: string | undefined
}

/** The stored jobs, for those who run the site. It checks no rights. */
export interface Jobs {
  counts(): Promise<Array<{ name: string; state: JobState; count: number }>>
  /** Up to 50, newest first. `before` is the last id of the page before. */
  list(filter?: { state?: JobState; name?: string; before?: number }): Promise<StoredJob[]>
  /** Has a failed or waiting job start now, with all its attempts. `'failed'` is all that have. Gives their number. */
  retry(which: number | 'failed'): Promise<number>
  /** Removes a job that is not running, or all that have failed. Gives their number. */
  discard(which: number | 'failed'): Promise<number>
}

const PAGE = 50

/** `shown` gives what may be seen of a job's arguments. */
export function listJobs(db: Database, shown: (name: string, args: unknown) => unknown, onRetry: () => void): Jobs {
  const { kysely } = db
  const picked = (which: number | 'failed', states: JobState[]) =>
    which === 'failed'
      ? sql<boolean>`state = 'failed'`
      : sql<boolean>`id = ${Number.isSafeInteger(which) ? which : 0} and state in (${sql.join(states)})`
  return {
    async counts() {
      const query = kysely
        .selectFrom(TABLE)
        .select(['name', 'state', sql`count(1)`.as('count')])
        .groupBy(['state', 'name'])
      return db.exists ? ((await query.orderBy('name').orderBy('state').execute()) as never) : []
    },
    async list({ state, name, before } = {}) {
      let query = kysely.selectFrom(TABLE).select('id').orderBy('id', 'desc').limit(PAGE)
      if (state !== undefined) query = query.where('state', '=', state)
      if (name !== undefined) query = query.where('name', '=', name)
      if (Number.isSafeInteger(before)) query = query.where('id', '<', before)
      const jobs: StoredJob[] = []
      // One by one, as a mail's arguments may be large.
      for (const { id } of db.exists ? await query.execute() : []) {
        const row = await kysely
          .selectFrom(TABLE)
          .select(['id', 'name', 'state', 'args', 'due', 'failures', 'error'])
          .where('id', '=', id)
          .executeTakeFirst()
        if (!row) continue
        const { due, args, error, ...rest } = row
        jobs.push({
          ...rest,
          args: shown(String(row.name), parse(String(args))),
          at: new Date(Number(due)),
          error: error ?? undefined,
        } as StoredJob)
      }
      return jobs
    },
    async retry(which) {
      const fresh = { state: 'waiting', due: Date.now(), failures: 0, losses: 0 }
      const { numUpdatedRows } = await kysely
        .updateTable(TABLE)
        .set(fresh)
        .where(picked(which, ['failed', 'waiting']))
        .executeTakeFirstOrThrow()
      await db.afterCommit(onRetry)
      return Number(numUpdatedRows)
    },
    async discard(which) {
      const { numDeletedRows } = await kysely
        .deleteFrom(TABLE)
        .where(picked(which, ['failed', 'waiting', 'done']))
        .executeTakeFirstOrThrow()
      return Number(numDeletedRows)
    },
  }
}
