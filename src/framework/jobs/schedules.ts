import { Cron } from 'croner'
import type { Entries } from '../db/entries.js'
import type { Job } from './job.js'
import type { JobTable } from './job-table.js'
import { addJob } from './queue.js'

/** Its entries hold the next time of each schedule. Whoever moves one on adds the job, in the same transaction. */
const SCOPE = 'job-schedule'
/** A time that was missed is made up for, once, unless the site has been down for longer than this. */
const REMEMBERED_MS = 40 * 86_400_000

export class Schedules {
  /** Spares the database until a time has come. */
  readonly #next = new Map<string, number>()

  constructor(
    private readonly table: JobTable,
    private readonly entries: Entries,
    private readonly timeZone: string,
  ) {}

  async enqueueDue(jobs: ReadonlyArray<Job<unknown>>, now: number): Promise<void> {
    for (const job of jobs) {
      const { every, timeZone = this.timeZone } = job.definition
      // In a rolling deploy two processes may know a job under different schedules.
      const key = `${job.name} ${every} ${timeZone}`
      if (every === undefined || now < (this.#next.get(key) ?? 0)) continue
      const after = (moment: number): number =>
        new Cron(every, { timezone: timeZone }).nextRun(new Date(moment))?.getTime() ?? 2 ** 50
      this.#next.set(key, await this.#advance(job, key, after, now))
    }
  }

  async #advance(job: Job<unknown>, key: string, after: (moment: number) => number, now: number): Promise<number> {
    const { entries, table } = this
    const stored = await entries.get<number>(SCOPE, key)
    const due = stored ?? after(Date.now())
    if (stored === undefined) await entries.add(SCOPE, key, due, due + REMEMBERED_MS)
    if (due > now) return due
    const next = after(now)
    await table.db.transaction(async () => {
      // The key skips this time if the last run has not ended.
      if (await entries.replace(SCOPE, key, due, next, next + REMEMBERED_MS))
        await addJob(table, job, undefined, { key: SCOPE })
    })
    return next
  }
}
