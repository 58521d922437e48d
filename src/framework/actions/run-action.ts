import type { InnerContext } from '../request/context.js'
import { ConflictError, OutageError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import type { Attempt } from './attempt.js'

const ROLL_BACK = Symbol('roll back')

interface Extras {
  /** Both are a part of the transaction. */
  first?(): Promise<void>
  last?(): Promise<void>
}

async function runUnlessFailed(ctx: InnerContext, attempt: Attempt, { first, last }: Extras): Promise<void> {
  await first?.()
  try {
    if (attempt.result.success) attempt.report((await attempt.action?.definition.run(attempt.args, ctx)) ?? {})
  } catch (error) {
    if (error !== HALT) throw error
  }
  // A redirect or a reply from `run` is its way of succeeding. An abort or a tangent is not.
  const wasTurnedAway = ctx.outcome?.kind === 'error' || ctx.outcome?.kind === 'tangent'
  if (!attempt.result.success || attempt.isPreview || wasTurnedAway) throw ROLL_BACK
  attempt.beforeCommit?.()
  await last?.()
}

async function runInTransaction(ctx: InnerContext, attempt: Attempt, extras: Extras): Promise<void> {
  const { db, session } = ctx
  const restoreSession = session.checkpoint()
  try {
    await db.readLogs.using(attempt.readLog, () => db.lazyTransaction(() => runUnlessFailed(ctx, attempt, extras)))
    attempt.ran = true
  } catch (error) {
    if (error === ROLL_BACK) return
    // Nothing was saved, so the reply that `run` chose no longer holds.
    if (error !== HALT) ctx.outcome = undefined
    // It is going to be run again, and must find the basket that it emptied.
    if (error instanceof ConflictError || error instanceof OutageError) restoreSession()
    throw error
  }
}

/**
 * Runs a validated action in a transaction, which `beforeCommit` is a part of. A retry first locks the records that
 * were fought over, always in the same order, so it cannot lose them again or deadlock with another retry.
 */
export async function runAction(
  ctx: InnerContext,
  attempt: Attempt,
  beforeCommit?: () => Promise<void>,
): Promise<void> {
  const locks = new Map<string, () => Promise<unknown>>()
  const lockAndPrepare = async (): Promise<void> => {
    for (const key of [...locks.keys()].sort()) await locks.get(key)?.()
    await attempt.check()
  }
  for (let retries = attempt.action?.definition.retries ?? 0; ; retries--) {
    try {
      return await runInTransaction(ctx, attempt, {
        first: attempt.isRetry ? lockAndPrepare : undefined,
        last: beforeCommit,
      })
    } catch (error) {
      if (!(error instanceof ConflictError) || retries === 0) throw error
    }
    for (const [key, lock] of attempt.readLog.locks) locks.set(key, lock)
    await attempt.startOver()
  }
}
