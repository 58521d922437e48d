import { setTimeout as delay } from 'node:timers/promises'
import { Upload } from '../fields/upload.js'
import { HALT, type InnerContext, type Outcome } from '../http/context.js'
import type { Report } from './action.js'
import type { Attempt } from './attempt.js'

const REMEMBERED_MS = 86_400_000
/** How long the claim of a process that died stands in the way. */
const CLAIM_MS = 120_000
const WAIT_MS = 30_000
const ROLL_BACK = Symbol('roll back')

interface Done {
  report: Report
  outcome?: Outcome
}

/** The same rendered form with other text, after Back say, is a new submission. */
function keyOf(ctx: InnerContext, { submission }: Attempt, nonce: string): string {
  const { action, moniker, bound, inputs } = submission
  const text = JSON.stringify([nonce, ctx.user.id, action, moniker, bound, inputs], (_key, value) =>
    value instanceof Upload ? [value.name, value.size] : value,
  )
  return ctx.signer.digest('once', text)
}

/** Waits until this request holds the claim, or another has finished the same submission. */
async function claim({ entries }: InnerContext, key: string): Promise<Done | 'claimed' | 'busy'> {
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await delay(50)) {
    const state = await entries.get<Done | 'running'>('once', key)
    if (typeof state === 'object') return state
    if (state === undefined && (await entries.add('once', key, 'running', Date.now() + CLAIM_MS))) return 'claimed'
  }
  return 'busy'
}

/** Runs the action in a transaction, which `beforeCommit` is a part of. */
async function runInTransaction(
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

/** Runs a validated action. A second copy of the submission gets the first one's result instead. */
export async function runOnce(ctx: InnerContext, attempt: Attempt, nonce: string | undefined): Promise<void> {
  const { once = true, readOnly = false } = attempt.action?.definition ?? {}
  if (nonce === undefined || !once || readOnly) return runInTransaction(ctx, attempt)
  const key = keyOf(ctx, attempt, nonce)
  const state = await claim(ctx, key)
  if (state === 'busy')
    return void attempt.fail(409, 'This was already sent and is still being worked on. Look again in a moment.')
  if (state !== 'claimed') {
    attempt.report(state.report)
    attempt.ran = true
    ctx.outcome ??= state.outcome
    return
  }
  try {
    await runInTransaction(ctx, attempt, () => {
      const { message, content } = attempt.result
      const done: Done = {
        report: { message, content: storable(content) },
        outcome: ctx.outcome?.kind === 'redirect' ? ctx.outcome : undefined,
      }
      return ctx.entries.set('once', key, done, Date.now() + REMEMBERED_MS)
    })
  } finally {
    if (!attempt.ran) await ctx.entries.take('once', key)
  }
}

/** The part of a result that a redirect can be built from. */
function storable(content: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(content).filter(([, value]) => ['string', 'number', 'boolean'].includes(typeof value)),
  )
}
