import { runActionPhase } from '../actions/phase.js'
import { FILES_PREFIX } from '../models/storage.js'
import { attachmentOutcome } from './attachment-outcome.js'
import { answerRuntime } from './browser-requests.js'
import type { Outcome } from './context.js'
import { runBeforeRules } from './guards.js'
import type { RequestContext } from './request-context.js'
import { runSocketTask } from './socket-tasks.js'

const OWN_PAGE: Outcome = { kind: 'show' }

/** Nothing, if a rule has answered through Express's own `res`. */
function outcomeOf(ctx: RequestContext): Outcome | undefined {
  return ctx.res.headersSent ? undefined : (ctx.outcome ?? OWN_PAGE)
}

/** The middle of a request, for each path that it is dispatched to: `before` rules, actions and `on` rules. */
export async function dispatch(ctx: RequestContext, path: string): Promise<Outcome | undefined> {
  ctx.steps.add(path)
  ctx.path = path
  ctx.dispatched.push(path)

  // A stage with no rules gives no promise, which spares most requests a wait.
  const guarding = runBeforeRules(ctx, ctx.app.pages.spellings(path))
  if (guarding) await guarding
  if (ctx.isDecided) return outcomeOf(ctx)

  if (ctx.socketRequest) return runSocketTask(ctx, ctx.socketRequest)
  if (ctx.isSafeMethod && path.startsWith(FILES_PREFIX)) return attachmentOutcome(ctx.modelHome, ctx.user, path)
  const wantsWholePage = ctx.requestKind === undefined || ctx.requestKind === 'submit'
  if (!wantsWholePage) return answerRuntime(ctx)

  const hasActionsToRun = ctx.ifUsed.actions?.hasRun === false
  if (hasActionsToRun) await runActionPhase(ctx)
  if (ctx.isDecided) return outcomeOf(ctx)

  const ruling = ctx.rules.run('on', [path])
  if (ruling) await ruling
  return outcomeOf(ctx)
}
