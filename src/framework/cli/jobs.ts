import { inspect } from 'node:util'
import type { Jobs } from '../jobs/job-list.js'
import { type JobState, STATES } from '../jobs/job-table.js'
import { UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'
import { columns } from './print.js'

const MOMENTS: Record<JobState, string> = { waiting: 'due', running: 'lease ends', done: 'ended', failed: 'ended' }

/** Arguments and errors may hold a visitor's text, which must not steer the terminal. */
const inBrief = (text: string | undefined = ''): string =>
  (text.split('\n')[0] ?? '').replace(/\p{Cc}/gu, ' ').slice(0, 160)

async function change(jobs: Jobs, verb: 'retry' | 'discard', typed: string): Promise<string> {
  if (!/^(?:\d{1,15}|failed)$/.test(typed))
    throw new UsageError(`--${verb} needs a job’s id, or failed for all that have.`)
  const count = await jobs[verb](typed === 'failed' ? typed : Number(typed))
  if (count === 0 && typed !== 'failed')
    throw new UsageError(
      `There is no job ${typed} that ${verb === 'retry' ? 'has failed or is waiting' : 'is not running'}.`,
    )
  return `${count === 1 ? '1 job' : `${count} jobs`} ${verb === 'retry' ? 'will be tried again' : 'discarded'}.`
}

async function overview(jobs: Jobs, state: JobState): Promise<string> {
  const counts = await jobs.counts()
  if (counts.length === 0) return 'There are no jobs.'
  const countOf = (name: string, wanted: JobState): string =>
    String(counts.find((own) => own.name === name && own.state === wanted)?.count ?? 0)
  const totals = [...new Set(counts.map(({ name }) => name))].map((name) => [
    name,
    ...STATES.map((own) => countOf(name, own)),
  ])
  const rows = (await jobs.list({ state })).map(({ id, name, at, args, error }) => [
    ...[String(id), name, at.toISOString()],
    ...[args === undefined ? '' : inspect(args, { breakLength: Number.POSITIVE_INFINITY, compact: true }), error].map(
      inBrief,
    ),
  ])
  return `${columns([['', ...STATES], ...totals])}${rows.length > 0 ? `\n\nThe latest that are ${state}:\n${columns([['id', 'name', MOMENTS[state], 'arguments', 'error'], ...rows])}` : ''}`
}

export default function listOrChange(flags: Flags): Promise<void> {
  const { state = 'failed' } = flags as { state?: JobState }
  if (!STATES.includes(state)) throw new UsageError(`--state takes one of: ${STATES.join(', ')}.`)
  return withApp(flags, false, async ({ handle: { jobs }, services: { db } }) => {
    if (!db.exists) return console.log(`There are no jobs: there is no database at ${db.location}.`)
    const verbs = (['retry', 'discard'] as const).filter((verb) => flags[verb] !== undefined)
    for (const verb of verbs) console.log(await change(jobs, verb, String(flags[verb])))
    if (verbs.length === 0) console.log(await overview(jobs, state))
  })
}
