import { Cron } from 'croner'
import { IANAZone } from 'luxon'
import type { JobContext } from '../request/context.js'
import type { CurrentUser } from '../session/user.js'
import { callSite, checkKeys, messageOf, UsageError } from '../support/errors.js'

export interface JobDefinition<Args> {
  /** It may be run more than once for the same arguments, so it has to be safe to repeat. */
  run(args: Args, app: JobContext): unknown
  /** How often it is tried before it has failed for good. 15 by default, which takes about five hours. */
  attempts?: number
  /** The seconds to wait after its nth failure. By default 2, 4, 8 and so on, up to an hour. */
  backoff?(failures: number): number
  /** The time limit of one attempt. 600 by default, and 0 for none. */
  seconds?: number
  /** The most that run at once, on all machines together. */
  concurrency?: number
  /** A cron pattern, such as `0 3 * * *`. */
  every?: string
  /** The zone of `every`. By default the app's. */
  timeZone?: string
  /** Runs it as the user who enqueued it. Otherwise `app.user` is anonymous. */
  asUser?: boolean
}

const KEYS = ['run', 'attempts', 'backoff', 'seconds', 'concurrency', 'every', 'timeZone', 'asUser']

function problemWith(name: string, definition: JobDefinition<never>): string | undefined {
  const { run, attempts = 1, concurrency = 1, seconds = 0, every, timeZone = 'UTC', asUser } = definition
  if (!/^[A-Za-z][\w:]*$/.test(name)) return 'needs a name of letters, digits and _.'
  if (typeof run !== 'function') return 'needs run(args, app).'
  if (![attempts, concurrency].every((count) => Number.isInteger(count) && count >= 1))
    return 'needs attempts and concurrency to be whole numbers from 1.'
  if (!(seconds >= 0)) return 'needs seconds to be a number, such as 60.'
  if (!IANAZone.isValidZone(timeZone)) return `has no such time zone as "${timeZone}". Write it like Europe/London.`
  if (every === undefined) return undefined
  if (asUser) return 'has a schedule, so there is no user to run it as. Remove asUser.'
  try {
    return new Cron(every).nextRun() ? undefined : `has the schedule "${every}", which never comes.`
  } catch (error) {
    return `needs every to be a cron pattern, such as '0 3 * * *'. ${messageOf(error)}`
  }
}

export class Job<Args = never> {
  /** Types only. */
  declare readonly types?: { args: Args }
  /** @internal */
  readonly place: string = callSite()
  /** @internal */
  readonly definition: JobDefinition<unknown>
  /** @internal What is stored of its arguments once it is done, if not all of them. */
  remains: ((args: never) => unknown) | undefined

  /** @internal */
  constructor(
    readonly name: string,
    definition: JobDefinition<Args>,
  ) {
    const owner = `The job ${name} at ${this.place}`
    checkKeys(definition, KEYS, owner)
    const problem = problemWith(name, definition)
    if (problem) throw new UsageError(`${owner} ${problem}`)
    this.definition = definition
  }
}

/** Declares work to be done later. Export it from a file in `src/jobs/`. The type of `run`'s arguments is the job's. */
export function job<Args = undefined>(name: string, definition: JobDefinition<Args>): Job<Args> {
  return new Job(name, definition)
}

export interface EnqueueOptions {
  /** Not before this moment. */
  at?: Date
  /** Not before this many seconds from now. */
  afterSeconds?: number
  /** While a job of the same name and key is waiting or running, no other is added. */
  key?: string | number
  /** Whom an `asUser` job runs as. By default the user of the request, the write or the job that enqueues it. */
  user?: CurrentUser
}

/** Adds a job, as a part of the enclosing transaction. Gives its id, or nothing if its `key` is taken. */
export type Enqueue = <Args>(
  job: Job<Args>,
  ...rest: undefined extends Args
    ? [args?: NoInfer<Args>, options?: EnqueueOptions]
    : [args: NoInfer<Args>, options?: EnqueueOptions]
) => Promise<number | undefined>

/** Ends a job for good, whatever attempts it has left. */
export class GaveUp extends Error {
  override name = 'GaveUp'
}
