import { createHash } from 'node:crypto'
import { stringify } from 'devalue'
import type { CurrentUser } from '../session/user.js'
import { checkKeys, messageOf, UsageError } from '../support/errors.js'
import { reportStep } from '../support/trace.js'
import type { EnqueueOptions, Job } from './job.js'
import type { JobTable } from './job-table.js'

const MOST_ARGUMENT_BYTES = 2 ** 20

function encode({ name }: Job<unknown>, args: unknown): string {
  try {
    return stringify(args)
  } catch (cause) {
    throw new UsageError(
      `The job ${name} cannot store args${Object(cause).path ?? ''}: ${messageOf(cause)}. Give it plain data, such as a record’s id.`,
      { cause },
    )
  }
}

/** The account is left out: it may hold private columns, and is read again when the job runs. */
function describeActor({ name, definition }: Job<unknown>, user: CurrentUser | undefined): string | null {
  if (!definition.asUser) return null
  if (typeof user !== 'object' && user !== undefined)
    throw new UsageError(`The job ${name} needs a whole user, such as ctx.user, and was given ${user}.`)
  if (!user) throw new UsageError(`The job ${name} runs as a user, and there is none here. Enqueue it with { user }.`)
  return JSON.stringify({ ...user, account: Object(user).account && {} })
}

function dueAt({ name }: Job<unknown>, { at = new Date(), afterSeconds = 0 }: EnqueueOptions): number {
  const due = Math.ceil((at instanceof Date ? at.getTime() : Number.NaN) + afterSeconds * 1000)
  if (Number.isNaN(new Date(due).getTime()))
    throw new UsageError(
      `The job ${name} needs a valid Date as its at, and a number as its afterSeconds that leads to one.`,
    )
  return due
}

export async function addJob(
  table: JobTable,
  job: Job<unknown>,
  given: unknown,
  options: EnqueueOptions,
  mostBytes = MOST_ARGUMENT_BYTES,
): Promise<number | undefined> {
  checkKeys(options, ['at', 'afterSeconds', 'key', 'user'], `enqueue(${job.name})`)
  const args = encode(job, given)
  if (Buffer.byteLength(args) > mostBytes)
    throw new UsageError(
      `The arguments of the job ${job.name} are larger than the limit of 1 MB. Store the data, and give it an id.`,
    )
  reportStep(() => ({ kind: 'enqueue', name: job.name, place: job.place }))
  const { key, user } = options
  const twin = key === undefined ? null : createHash('sha256').update(String(key)).digest('base64url')
  return table.insert({ name: job.name, args, actor: describeActor(job, user), due: dueAt(job, options), twin })
}
