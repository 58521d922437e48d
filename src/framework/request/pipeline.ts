import { finished } from 'node:stream/promises'
import { flashMessages } from '../actions/notices.js'
import { callContinuation, takeTangent } from '../actions/tangents.js'
import { sendAsset } from '../assets/send-asset.js'
import type { StaticFile } from '../assets/static-roots.js'
import { sendBody, sendStream, writeHead } from '../http/reply.js'
import { removeFiles } from '../http/uploads.js'
import { SOCKET_PATH } from '../live/sockets.js'
import { type Awaitable, andThen } from '../support/awaitable.js'
import { HttpError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { hashedAssetOutcome, staticFileOutcome } from './asset-routes.js'
import { runtimeReply } from './browser-requests.js'
import type { Outcome, Outcomes } from './context.js'
import { Dispatch } from './dispatch.js'
import { identify, isPlainVisit, readRequest } from './read-request.js'
import type { RequestContext } from './request-context.js'
import { prefersJson, showError } from './show-error.js'
import { choosePage, showPage } from './show-page.js'
import { openSocket } from './socket-tasks.js'

/** Takes one request from outcome to outcome until one is a reply, and then through the `after` rules. */
export class Pipeline {
  readonly #dispatch: Dispatch

  constructor(private readonly ctx: RequestContext) {
    this.#dispatch = new Dispatch(ctx)
  }

  async run(first?: Outcome): Promise<void> {
    const { ctx } = this
    let outcome: Outcome | undefined = first ?? this.#route()
    while (outcome !== undefined) {
      const current: Outcome = outcome
      try {
        outcome = await this.#carryOut(current)
      } catch (error) {
        outcome = this.#recover(error, current)
      }
      ctx.outcome = undefined
    }
    ctx.replied = true
    if (ctx.socketRequest) return
    if (ctx.app.stages.after.all.length > 0 || ctx.files.length > 0 || ctx.ifUsed.session?.isDirty)
      ctx.app.services.track(this.#finish())
  }

  #route(): Outcome {
    const { ctx } = this
    const { app, path } = ctx
    if (!ctx.isSafeMethod) return { kind: 'intake' }
    if (path === SOCKET_PATH) return { kind: 'socket' }
    if (ctx.socketRequest) return { kind: 'intake' }
    const hashed = hashedAssetOutcome(ctx)
    if (hashed) return hashed
    const file = app.staticRoots.find(path)
    if (file === undefined) return isPlainVisit(ctx) ? { kind: 'dispatch', path } : { kind: 'intake' }
    return app.settings.static.throughRules ? { kind: 'guardedFile', file } : staticFileOutcome(ctx, file)
  }

  #recover(error: unknown, during: Outcome): Outcome | undefined {
    const { ctx } = this
    if (ctx.outcome !== undefined) {
      if (error !== HALT) ctx.log.error({ err: error }, 'An error followed a directive')
      return ctx.outcome
    }
    if (during.kind !== 'error') return { kind: 'error', error }
    ctx.log.error({ err: error }, 'No error page could be sent')
    ctx.res.destroy()
    return undefined
  }

  /** Returns the next outcome, or nothing once the reply is sent. */
  #carryOut(outcome: Outcome): Awaitable<Outcome | undefined> {
    const { ctx } = this
    // Neither a push nor a check made while the visitor is still typing may set anything aside.
    const onlyChecks =
      ctx.requestKind === 'validate' || ctx.requestKind === 'complete' || ctx.socketRequest !== undefined
    switch (outcome.kind) {
      case 'socket':
        if (ctx.socketRequest?.task.kind === 'open') return openSocket(ctx, ctx.socketRequest)
        // Inside another Express app, this can be the first sight of the server. The page's next try succeeds.
        ctx.acceptSockets()
        throw new HttpError(426, 'This address takes WebSocket connections only.')
      case 'intake':
        return readRequest(ctx).then((ending) => ending ?? ctx.outcome ?? { kind: 'dispatch', path: ctx.path })
      case 'dispatch':
        return this.#dispatch.to(outcome.path)
      case 'guardedFile':
        return this.#guardFile(outcome.file)
      case 'tangent':
        // A program cannot follow a tangent to a login page.
        if (!ctx.requestKind && !ctx.socketRequest && prefersJson(ctx))
          throw new HttpError(ctx.user.id === undefined ? 401 : 403)
        return onlyChecks ? runtimeReply(ctx, 'none', null) : takeTangent(ctx, outcome)
      case 'return':
        return onlyChecks ? runtimeReply(ctx, 'none', null) : callContinuation(ctx, outcome.fallback)
      case 'redirect':
        if (ctx.ifUsed.actions) flashMessages(ctx)
        return ctx.requestKind ? runtimeReply(ctx, 'redirect', { redirect: outcome.location }) : this.#send(outcome)
      case 'show':
        return this.#dispatch.afterPost() ?? this.#show(outcome)
      case 'error':
        return showError(ctx, outcome.error).then(() => undefined)
      default:
        return this.#send(outcome)
    }
  }

  async #guardFile(file: StaticFile): Promise<Outcome | undefined> {
    const { ctx } = this
    await identify(ctx)
    await this.#dispatch.runBeforeRules(file.spellings)
    return ctx.res.headersSent ? undefined : (ctx.outcome ?? staticFileOutcome(ctx, file))
  }

  #show({ page, props }: Outcomes['show']): Awaitable<undefined> {
    const { ctx } = this
    this.#dispatch.noteStep(page === undefined ? 'show' : `show ${typeof page === 'function' ? page.name : page}`)
    return andThen(choosePage(ctx, page), (chosen) => showPage(ctx, chosen, props))
  }

  async #send(outcome: Extract<Outcome, { kind: 'redirect' | 'body' | 'stream' | 'asset' }>): Promise<undefined> {
    const { ctx } = this
    const { app, req, res } = ctx
    const headers = app.headers(ctx.secure)
    if (ctx.ifUsed.session?.isDirty) await ctx.session.save()
    if (ctx.requestKind && !res.hasHeader('Jifty-Reply')) res.setHeader('Jifty-Reply', 'other')
    if (outcome.kind === 'redirect') {
      writeHead(res, outcome.status, [...headers, 'Location', outcome.location, 'Content-Length', '0'])
      res.end()
    } else if (outcome.kind === 'body') {
      sendBody(req, res, outcome.status, ctx.dynamicHeaders(), outcome.type, outcome.body)
    } else if (outcome.kind === 'stream') {
      const source = typeof outcome.source === 'function' ? outcome.source() : outcome.source
      await sendStream(req, res, outcome.status, ctx.dynamicHeaders(), outcome.type, source)
    } else {
      const asset = await outcome.find()
      if (asset === undefined) throw new HttpError(404)
      await sendAsset(req, res, asset, app.services.copies, [...headers, 'Cache-Control', outcome.cacheControl])
    }
  }

  async #finish(): Promise<void> {
    const { ctx } = this
    try {
      await finished(ctx.res).catch(() => undefined)
      for (const spellings of this.#dispatch.visited.toReversed()) {
        ctx.path = spellings[0] as string
        await ctx.rules.run('after', spellings)
      }
      await ctx.ifUsed.session?.save()
    } finally {
      await removeFiles(ctx.files)
    }
  }
}
