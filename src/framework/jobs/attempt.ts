// One attempt at one job, and what follows from how it ends.

import { inspect } from 'node:util'
import { parse, stringify } from 'devalue'
import type { Logger } from 'pino'
import type { JobContext } from '../request/context.js'
import { within } from '../support/deadline.js'
import { traced } from '../support/trace.js'
import { GaveUp, type Job } from './job.js'
import type { Claimed, Ending } from './job-table.js'

export type ContextMaker = (claimed: Claimed, signal: AbortSignal) => Promise<JobContext>

const LONGEST_ERROR = 2000

/** The random part keeps jobs that failed together from coming back together. */
const usualBackoff = (failures: number): number => Math.min(2 ** failures, 3600) * (0.85 + Math.random() * 0.3)

function secondsToWait(
  { name, definition: { backoff = usualBackoff } }: Job<unknown>,
  failures: number,
  log: Logger,
): number {
  try {
    const seconds = backoff(failures)
    if (seconds >= 0 && seconds < 1e9) return seconds
    throw new Error(`It gave ${seconds}, and has to give a number of seconds.`)
  } catch (err) {
    // A mistake in it must not cost the job its retry.
    log.warn({ err }, `The backoff of the job ${name} failed, so the usual one is used`)
    return usualBackoff(failures)
  }
}

function describe(error: unknown): string {
  const brief =
    error instanceof GaveUp ? error.message : error instanceof Error ? (error.stack ?? error.message) : error
  return (typeof brief === 'string' ? brief : inspect(brief)).slice(0, LONGEST_ERROR).replaceAll('\0', '')
}

/** Why a job is stopped when its worker shuts down. That counts as no attempt. */
export class HandedBack extends Error {
  override message = 'Its worker is shutting down.'
}

interface Surroundings {
  contextFor: ContextMaker
  log: Logger
  now(): number
}

export async function attempt(
  job: Job<unknown>,
  claimed: Claimed,
  stop: AbortController,
  { contextFor, log, now }: Surroundings,
): Promise<Ending> {
  const { id, name } = claimed
  const { attempts = 15, seconds = 600 } = job.definition
  const run = async (): Promise<unknown> =>
    job.definition.run(parse(claimed.args), await contextFor(claimed, stop.signal))
  const stopAsOverdue = (): Error => {
    stop.abort(new Error(`It was still running after its limit of ${seconds} s.`))
    return stop.signal.reason
  }
  const attributes = { 'jifty.job.id': id, 'jifty.job.attempt': claimed.failures + 1 }
  try {
    await traced(
      () => ({ kind: 'job', name, place: job.place, attributes }),
      () => within(seconds, run(), stopAsOverdue),
    )
    return { id, state: 'done', args: job.remains && stringify(job.remains(parse(claimed.args) as never)) }
  } catch (err) {
    if (stop.signal.reason instanceof HandedBack) return { id, state: 'waiting' }
    const failures = claimed.failures + 1
    if (err instanceof GaveUp || failures >= attempts) {
      log.error({ err }, `The job ${name} ${id} has failed for good. To try again: jifty jobs --retry ${id}`)
      return { id, state: 'failed', error: describe(err) }
    }
    const wait = secondsToWait(job, failures, log)
    log.warn({ err }, `The job ${name} ${id} failed, and will be tried again in ${Math.round(wait)} s`)
    return { id, state: 'waiting', due: Math.ceil(now() + wait * 1000), error: describe(err) }
  }
}
