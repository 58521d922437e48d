// One request, from top to bottom. Each step gives an outcome, which says what to do next, until one is a reply.

import { finished } from 'node:stream/promises'
import { flashMessages } from '../actions/notices.js'
import { redirectAfterPost } from '../actions/phase.js'
import { callContinuation, takeTangent } from '../actions/tangents.js'
import { removeFiles } from '../http/uploads.js'
import { SOCKET_PATH } from '../live/sockets.js'
import { type Awaitable, andThen } from '../support/awaitable.js'
import { HttpError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { assetOutcome } from './asset-routes.js'
import { runtimeReply } from './browser-requests.js'
import type { Outcome, Outcomes } from './context.js'
import { dispatch } from './dispatch.js'
import { healthOutcome } from './health.js'
import { languageOutcome } from './language-routes.js'
import { isPlainVisit, readRequest } from './read-request.js'
import type { RequestContext } from './request-context.js'
import { sendReply } from './send-reply.js'
import { prefersJson, showError } from './show-error.js'
import { choosePage, showPage } from './show-page.js'
import { answerHandshake } from './socket-tasks.js'

/** Nothing means that the reply has been sent. */
type Next = Awaitable<Outcome | undefined>

/** `first` takes the place of the usual beginning, for an error from middleware. */
export async function answerRequest(ctx: RequestContext, first?: Outcome): Promise<void> {
  let outcome = first
  do {
    try {
      const next = outcome ? carryOut(ctx, outcome) : begin(ctx)
      outcome = next instanceof Promise ? await next : next
    } catch (error) {
      outcome = recover(ctx, error, outcome)
    }
    ctx.outcome = undefined
  } while (outcome !== undefined)
  ctx.replied = true
  if (hasWorkAfterReply(ctx)) ctx.app.services.track(finish(ctx))
}

/** A socket's handshake, a file, or else the rules, once the form, the session and the user have been read. */
function begin(ctx: RequestContext): Next {
  if (ctx.isSafeMethod && ctx.path === SOCKET_PATH) return answerHandshake(ctx)
  const mayBeFile = ctx.isSafeMethod && !ctx.socketRequest
  const asset = mayBeFile ? assetOutcome(ctx) : undefined
  if (asset) return asset
  const toRules: Outcome = { kind: 'dispatch', path: ctx.path }
  if (isPlainVisit(ctx)) return languageOutcome(ctx) ?? toRules
  return readRequest(ctx).then((ending) => ending ?? ctx.outcome ?? languageOutcome(ctx) ?? toRules)
}

function carryOut(ctx: RequestContext, outcome: Outcome): Next {
  switch (outcome.kind) {
    case 'dispatch':
      return dispatch(ctx, outcome.path)
    case 'show':
      return show(ctx, outcome)
    case 'tangent':
      return leaveOnTangent(ctx, outcome)
    case 'return':
      return onlyChecks(ctx) ? runtimeReply(ctx, 'none', null) : callContinuation(ctx, outcome.fallback)
    case 'error':
      return showError(ctx, outcome.error).then(() => undefined)
    case 'redirect':
      if (ctx.ifUsed.actions) flashMessages(ctx)
      return ctx.requestKind ? runtimeReply(ctx, 'redirect', { redirect: outcome.location }) : sendReply(ctx, outcome)
    default:
      return sendReply(ctx, outcome)
  }
}

function show(ctx: RequestContext, { page, props }: Outcomes['show']): Next {
  const instead = (ctx.ifUsed.actions && redirectAfterPost(ctx)) || (page === undefined && healthOutcome(ctx))
  if (instead) return instead
  const name = typeof page === 'function' ? page.name : page
  ctx.steps.add(name === undefined ? 'show' : `show ${name}`)
  return andThen(choosePage(ctx, page), (chosen) => showPage(ctx, chosen, props))
}

function leaveOnTangent(ctx: RequestContext, tangent: Outcomes['tangent']): Next {
  if (onlyChecks(ctx)) return runtimeReply(ctx, 'none', null)
  // A program cannot follow a tangent to a login page.
  if (!ctx.requestKind && prefersJson(ctx)) throw new HttpError(ctx.user.id === undefined ? 401 : 403)
  return takeTangent(ctx, tangent)
}

/** Neither a push nor a check made while the visitor is still typing may set anything aside, or resume it. */
function onlyChecks({ requestKind, socketRequest }: RequestContext): boolean {
  return requestKind === 'validate' || requestKind === 'complete' || socketRequest !== undefined
}

/** A directive ends its step by throwing, so a throw is an error only if no outcome was recorded. */
function recover(ctx: RequestContext, error: unknown, during: Outcome | undefined): Outcome | undefined {
  if (ctx.outcome !== undefined) {
    if (error !== HALT) ctx.log.error({ err: error }, 'An error followed a directive')
    return ctx.outcome
  }
  if (during?.kind !== 'error') return { kind: 'error', error }
  ctx.log.error({ err: error }, 'No error page could be sent')
  ctx.res.destroy()
  return undefined
}

function hasWorkAfterReply({ socketRequest, app, files, ifUsed }: RequestContext): boolean {
  if (socketRequest) return false
  return app.stages.after.all.length > 0 || files.length > 0 || ifUsed.session?.isDirty === true
}

/** Once the reply is out: the `after` rules, what they did to the session, and the uploads. */
async function finish(ctx: RequestContext): Promise<void> {
  try {
    await finished(ctx.res).catch(() => undefined)
    for (const spellings of ctx.guarded.toReversed()) {
      ctx.path = spellings[0] as string
      await ctx.rules.run('after', spellings)
    }
    await ctx.ifUsed.session?.save()
  } finally {
    await removeFiles(ctx.files)
  }
}
