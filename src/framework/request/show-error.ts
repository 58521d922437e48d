import { receiveActions } from '../actions/phase.js'
import { ValidationError } from '../fields/check.js'
import { isApiPath } from '../http/api-routes.js'
import { sendBody } from '../http/reply.js'
import { nameOfStatus } from '../http/statuses.js'
import { translateAll } from '../i18n/translate.js'
import { TooManyAttempts } from '../session/throttle.js'
import { OutageError, refusalIn, UNAVAILABLE } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { StockErrorPage } from '../view/error-page.js'
import { Layout } from '../view/layout.js'
import { loadPage } from '../view/load-page.js'
import { requestIdOf } from './log-request.js'
import type { RequestContext } from './request-context.js'
import { showPage } from './show-page.js'

const ABOUT_THE_LOST_BODY = [
  'Content-Type',
  'Content-Disposition',
  'Content-Encoding',
  'ETag',
  'Last-Modified',
  'Expires',
]

const CRASH = { status: 500, message: 'Internal Server Error' }

/** Has the error page show what was typed, wherever on its way the post failed. */
function keepTypedText(ctx: RequestContext): void {
  if (ctx.posted === undefined) return
  try {
    if (!ctx.actions.wereReceived) receiveActions(ctx, ctx.posted)
  } catch {
    // A form that cannot be read has no text to show.
  }
  for (const attempt of ctx.actions.attempts) attempt.isShown = false
}

const JSON_TYPES = ['json', 'application/problem+json']

export function prefersJson({ req, app }: RequestContext): boolean {
  return isApiPath(app.settings.api, req) || String(req.accepts('html', ...JSON_TYPES)).endsWith('json')
}

/** A client that takes anything, as curl and fetch do, is refused in the kind that it speaks. */
function speaksJson({ req, hasReadJson }: RequestContext): boolean {
  return (
    Boolean(hasReadJson || req.is(['json', '+json'])) && String(req.accepts(...JSON_TYPES, 'html')).endsWith('json')
  )
}

function showCrashToDeveloper(ctx: RequestContext, error: unknown): Promise<void> {
  ctx.status = 500
  return showPage(ctx, { component: () => ctx.app.site.dev?.errorPage(error, ctx), meta: { layout: Layout } })
}

/** Shows the app's page for an error. If that page or its layout fails too, shows the framework's in its own layout. */
export async function showError(ctx: RequestContext, error: unknown): Promise<void> {
  const { app, req, res } = ctx
  const refusal = refusalIn(error)
  if (!refusal) ctx.log.error({ err: error }, 'The request failed')
  if (res.headersSent) {
    res.destroy()
    return
  }
  const isOutage = error instanceof OutageError
  const { status, message: wording } = refusal ?? (isOutage ? UNAVAILABLE : CRASH)
  const message = error instanceof ValidationError ? error.describe(ctx.t) : ctx.t(wording)
  ctx.status = status
  for (const name of ABOUT_THE_LOST_BODY) res.removeHeader(name)
  const requestId = requestIdOf(req)
  res.setHeader('Cache-Control', 'no-store').setHeader('X-Request-Id', requestId)
  if (error instanceof TooManyAttempts) res.setHeader('Retry-After', error.retryAfter)
  if (prefersJson(ctx) || speaksJson(ctx)) {
    if (status === 401 && !res.hasHeader('WWW-Authenticate')) res.setHeader('WWW-Authenticate', 'Bearer')
    const errors =
      error instanceof ValidationError ? translateAll(ctx.t, error.wordings) : refusal && Object(error).fieldErrors
    const problem = { type: 'about:blank', title: ctx.t(nameOfStatus(status)), status, detail: message, errors }
    const { api } = app.settings
    const body = isApiPath(api, req) ? api.formatError(problem) : problem
    await ctx.ifUsed.session?.save()
    const type = body === problem ? 'application/problem+json' : 'json'
    sendBody(req, res, status, ctx.dynamicHeaders(), type, JSON.stringify(body) ?? 'null')
    return
  }
  keepTypedText(ctx)
  if (!refusal && !isOutage && app.site.dev) return showCrashToDeveloper(ctx, error)
  try {
    const entry = app.pages.byName(`/_${status}`) ?? app.pages.byName('/_error')
    await showPage(ctx, entry ? await loadPage(entry) : { component: StockErrorPage, meta: {} }, {
      status,
      message,
      requestId,
    })
  } catch (failure) {
    // An error page may send the visitor elsewhere, to log in say.
    if (failure === HALT && (ctx.outcome?.kind === 'redirect' || ctx.outcome?.kind === 'tangent')) throw failure
    ctx.outcome = undefined
    keepTypedText(ctx)
    if (failure !== HALT) ctx.log.error({ err: failure }, `The page for status ${status} failed`)
    if (failure !== HALT && !(failure instanceof OutageError) && app.site.dev) return showCrashToDeveloper(ctx, failure)
    await showPage(ctx, { component: StockErrorPage, meta: { layout: Layout } }, { status, message, requestId })
  }
}
