import { setTimeout as delay } from 'node:timers/promises'
import type { Database } from '../db/database.js'
import { errorCode } from '../db/engine.js'
import { LOCK_NOT_AVAILABLE } from '../db/postgres-errors.js'
import { ConflictError, UsageError } from '../support/errors.js'

/** Lets the reads that queued behind a try go through before the next. */
const PAUSE_MS = 1500

async function describeOldest(db: Database): Promise<string> {
  const text = `select pid, extract(epoch from now() - xact_start)::int as age from pg_stat_activity
    where datname = current_database() and pid <> pg_backend_pid() and xact_start is not null order by xact_start limit 1`
  const [oldest] = (await db.execute(text, [], 'reads')).rows
  return oldest ? ` The oldest is process ${oldest.pid}, open for ${oldest.age} s.` : ''
}

/** Repeats a change of the schema that has given way to a long transaction on PostgreSQL. */
export async function untilTablesAreFree(
  db: Database,
  note: (text: string) => void,
  change: () => Promise<void>,
): Promise<void> {
  const { lockSeconds } = db.timeouts
  for (let since: number | undefined; ; await delay(PAUSE_MS)) {
    try {
      return await change()
    } catch (error) {
      if (errorCode(error) !== LOCK_NOT_AVAILABLE && !(error instanceof ConflictError)) throw error
    }
    if (since === undefined)
      note('Another transaction is using a table that has to change. Trying again until it ends.')
    since ??= Date.now()
    if (lockSeconds > 0 && Date.now() - since > lockSeconds * 1000)
      throw new UsageError(
        `Other transactions held a lock on a table for ${lockSeconds} s, so nothing was changed.${await describeOldest(db)} Run this again when it has ended.`,
      )
  }
}
