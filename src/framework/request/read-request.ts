// Everything that a request needs before its first rule: the origin check, the body, the session and the user.

import { receiveActions } from '../actions/phase.js'
import { resume } from '../actions/tangents.js'
import { isInvited } from '../http/api-routes.js'
import { fieldsFrom, parseUrlEncoded } from '../http/form-body.js'
import { readMultipart } from '../http/multipart.js'
import { isCrossSite } from '../http/same-origin.js'
import { redirectStateForm } from '../regions/controls.js'
import { RESUME } from '../session/continuations.js'
import { sessionIdIn } from '../session/session.js'
import { HttpError } from '../support/errors.js'
import type { Outcome } from './context.js'
import type { RequestContext } from './request-context.js'

async function readForm(ctx: RequestContext): Promise<void> {
  const { req, app } = ctx
  const { limits } = app.settings
  const type = req.is(['urlencoded', 'multipart/form-data'])
  if (!type) return
  if (req.readableEnded) {
    ctx.posted = fieldsFrom(req.body)
  } else if (type === 'urlencoded') {
    ctx.posted = parseUrlEncoded(await ctx.readBody(), req.headers['content-type'] ?? '', limits)
  } else {
    const { fields, failure } = await readMultipart(req, limits, app.services.uploadFolder, ctx.files)
    ctx.posted = fields
    if (failure) throw failure
  }
}

export async function identify(ctx: RequestContext): Promise<void> {
  for (const plugin of ctx.app.settings.plugins) await plugin.newRequest?.(ctx)
  const id = sessionIdIn(ctx.req.headers.cookie)
  if (id !== undefined) await ctx.session.load(id)
  for (const resolve of ctx.app.registry.userResolvers) ctx.user = (await resolve(ctx, ctx.user)) ?? ctx.user
}

/** Whether the request is a post, or carries our own parameters, as one that resumes a post does. */
export function mayRunActions({ isSafeMethod, search }: RequestContext): boolean {
  return !isSafeMethod || /J(?::|%3A)/i.test(search)
}

/** Whether `readRequest` would find nothing to do, as for a plain anonymous GET. */
export function isPlainVisit(ctx: RequestContext): boolean {
  return !mayRunActions(ctx) && ctx.req.headers.cookie === undefined && !ctx.app.registry.hasRequestHooks
}

/** Returns an outcome if the request ends here. */
export async function readRequest(ctx: RequestContext): Promise<Outcome | undefined> {
  const { req, query } = ctx
  if (!ctx.isSafeMethod) {
    const isForeign = ctx.method !== 'OPTIONS' && isCrossSite(req.headers, req.host, ctx.origins)
    if (isForeign && !isInvited(ctx.app.settings.api, req)) {
      throw new HttpError(403, 'This request came from another site, so it was refused.')
    }
    // The error page is to show the visitor as they are.
    await readForm(ctx).catch((error) =>
      identify(ctx)
        .catch(() => undefined)
        .then(() => Promise.reject(error)),
    )
  }
  await identify(ctx)
  if (ctx.socketRequest) return undefined
  if (ctx.posted) {
    receiveActions(ctx, ctx.posted)
    // Rendering fragments is a visit to the page, and rules for GET have to see it as one.
    if (ctx.requestKind === 'update' && ctx.actions.attempts.length === 0) ctx.method = 'GET'
  } else if (ctx.isSafeMethod && query.has(RESUME)) {
    if (ctx.method === 'HEAD' || !(await resume(ctx, query.get(RESUME) ?? ''))) return ctx.redirection(ctx.pageUrl)
  } else if (ctx.isSafeMethod && [...query.keys()].some((name) => name.startsWith('J:'))) {
    receiveActions(ctx, query)
    return redirectStateForm(ctx)
  }
  return undefined
}
