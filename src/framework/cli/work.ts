import { UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { openForProduction, runUntilStopped } from './lifetime.js'

export default async function work(flags: Flags): Promise<void> {
  const concurrency = flags.concurrency === undefined ? undefined : Number(flags.concurrency)
  if (concurrency !== undefined && !(Number.isInteger(concurrency) && concurrency >= 1))
    throw new UsageError('--concurrency needs a whole number, such as 10.')
  const app = await openForProduction({ jobs: { concurrency } })
  const { background } = app.services
  if (!background.isNeeded)
    throw new UsageError('This app has no jobs in src/jobs/ and no SMTP_URL, so there is no work to do.')
  runUntilStopped(app)
  background.start()
  // The workers' own timers let a process end.
  setInterval(() => {}, 2 ** 30)
  console.error(`Working on ${[...app.registry.jobs.keys(), ...(background.usesSmtp ? ['mail'] : [])].join(', ')}.`)
}
