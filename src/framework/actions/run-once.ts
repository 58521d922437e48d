import { Upload } from '../fields/upload.js'
import type { InnerContext, Outcome } from '../request/context.js'
import { HttpError, OutageError } from '../support/errors.js'
import type { Report } from './action.js'
import type { Attempt } from './attempt.js'
import { Claim } from './claim.js'
import { runAction } from './run-action.js'
import { ownInputs } from './wire.js'

const BUSY = /* t */ 'This was already sent and is still being worked on. Look again in a moment.'

interface Done {
  report: Report
  outcome?: Outcome
}

/** All that was sent, since `run` can read any of it: the URL, the button, the page's own inputs and the other actions. */
function describeRequest(
  ctx: Pick<InnerContext, 'actions' | 'pageUrl' | 'posted' | 'files'>,
  { submission: own }: Attempt,
): string {
  const { attempts, step } = ctx.actions
  // A rule adds its actions anew for each copy, perhaps with the time in them.
  const sent = attempts
    .map(({ submission }) => submission)
    .filter((submission) => submission === own || !submission.isAdded)
  return JSON.stringify(
    [
      ctx.pageUrl,
      step,
      ownInputs(ctx),
      ctx.files.map(({ field, digest }) => [field, digest]),
      sent.map(({ action, moniker, bound, inputs, active }) => [action, moniker, bound, inputs, active]),
    ],
    (_key, value) => (value instanceof Upload ? [value.name, value.type] : value),
  )
}

/** The part of a result that a redirect can be built from. */
function doneWith({ outcome }: Pick<InnerContext, 'outcome'>, { result: { message, content } }: Attempt): Done {
  const plain = Object.entries(content).filter(([, value]) => ['string', 'number', 'boolean'].includes(typeof value))
  return {
    report: { message, content: Object.fromEntries(plain) },
    outcome: outcome?.kind === 'redirect' ? outcome : undefined,
  }
}

async function runClaimed(ctx: InnerContext, attempt: Attempt, claim: Claim<Done>): Promise<void> {
  let isOutage = false
  try {
    await runAction(ctx, attempt, async () => {
      if (!(await claim.finish(doneWith(ctx, attempt)))) throw new HttpError(409, BUSY)
    })
  } catch (error) {
    isOutage = error instanceof OutageError
    throw error
  } finally {
    claim.stopRenewing()
    // In an outage that would be one more wait, and the lease soon lapses anyway.
    if (!attempt.ran && !isOutage) await claim.giveUp()
  }
}

/** Runs a validated action. A second copy of the submission gets the first one's result instead. */
export async function runOnce(ctx: InnerContext, attempt: Attempt, nonce: string | undefined): Promise<void> {
  const { once = true, readOnly = false } = attempt.action?.definition ?? {}
  if (nonce === undefined || !once || readOnly) return runAction(ctx, attempt)
  const form = ctx.signer.digest('once', JSON.stringify([nonce, ctx.user.id, attempt.submission.moniker]))
  const claim = new Claim<Done>(ctx, `once ${form}`, ctx.signer.digest('once', describeRequest(ctx, attempt)))
  const state = await claim.take()
  if (state === 'taken') return runClaimed(ctx, attempt, claim)
  if (state === 'busy') return void attempt.fail(409, BUSY)
  attempt.report(state.report)
  attempt.ran = true
  ctx.outcome ??= state.outcome
}
