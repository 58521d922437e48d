import { HALT, type InnerContext } from '../http/context.js'
import type { Attempt } from './attempt.js'

const ROLL_BACK = Symbol('roll back')

/** Runs the action in a transaction, which `beforeCommit` is a part of. */
export async function runInTransaction(
  ctx: InnerContext,
  attempt: Attempt,
  beforeCommit?: () => Promise<void>,
): Promise<void> {
  const work = async (): Promise<void> => {
    try {
      attempt.report((await attempt.action?.definition.run(attempt.args, ctx)) ?? {})
    } catch (error) {
      if (error !== HALT) throw error
    }
    // A redirect or a reply from `run` is its way of succeeding. An abort or a tangent is not.
    if (
      !attempt.result.success ||
      attempt.isPreview ||
      ctx.outcome?.kind === 'error' ||
      ctx.outcome?.kind === 'tangent'
    )
      throw ROLL_BACK
    await beforeCommit?.()
  }
  try {
    await ctx.db.lazyTransaction(work)
    attempt.ran = true
  } catch (error) {
    if (error === ROLL_BACK) return
    // Nothing was saved, so the reply that `run` chose no longer holds.
    ctx.outcome = undefined
    throw error
  }
}
