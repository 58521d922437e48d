import { finished } from 'node:stream/promises'
import { sendAsset } from '../assets/send-asset.js'
import type { StaticFile } from '../assets/static-roots.js'
import { HALT, type Outcome } from '../http/context.js'
import { HttpError } from '../http/errors.js'
import { sendBody, sendStream, writeHead } from '../http/reply.js'
import { hashedAssetOutcome, staticFileOutcome } from './asset-routes.js'
import type { RequestContext } from './request-context.js'
import { showError } from './show-error.js'
import { choosePage, showPage } from './show-page.js'

const MAX_DISPATCHES = 20
const OWN_PAGE: Outcome = { kind: 'show' }

/** Takes one request from its path to its reply, and then through the `after` rules. */
export class Pipeline {
  /** The spellings of each path that the rules have been run for. */
  readonly #visited: Array<readonly string[]> = []
  readonly #chain: string[] = []

  constructor(private readonly ctx: RequestContext) {}

  async run(first: Outcome = this.#route()): Promise<void> {
    const { ctx } = this
    let outcome: Outcome | undefined = first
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
    if (ctx.app.stages.after.length > 0 && this.#visited.length > 0) ctx.app.services.track(this.#runAfterRules())
  }

  #route(): Outcome {
    const { ctx } = this
    const { app, method, path } = ctx
    if (method !== 'GET' && method !== 'HEAD') return { kind: 'dispatch', path }
    const hashed = hashedAssetOutcome(ctx)
    if (hashed) return hashed
    const file = app.staticRoots.find(path)
    if (file === undefined) return { kind: 'dispatch', path }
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
  async #carryOut(outcome: Outcome): Promise<Outcome | undefined> {
    const { ctx } = this
    const { app, req, res } = ctx
    switch (outcome.kind) {
      case 'dispatch':
        return this.#dispatch(outcome.path)
      case 'guardedFile':
        await this.#runBeforeRules(outcome.file.spellings)
        return ctx.outcome ?? staticFileOutcome(ctx, outcome.file)
      case 'show':
        this.#noteStep(`show ${typeof outcome.page === 'function' ? outcome.page.name : (outcome.page ?? ctx.path)}`)
        await showPage(ctx, await choosePage(ctx, outcome.page), outcome.props)
        break
      case 'error':
        await showError(ctx, outcome.error)
        break
      case 'redirect':
        writeHead(res, outcome.status, [
          ...app.headers(ctx.secure),
          'Location',
          outcome.location,
          'Content-Length',
          '0',
        ])
        res.end()
        break
      case 'body':
        sendBody(req, res, outcome.status, app.headers(ctx.secure), outcome.type, outcome.body)
        break
      case 'stream': {
        const source = typeof outcome.source === 'function' ? outcome.source() : outcome.source
        await sendStream(req, res, outcome.status, app.headers(ctx.secure), outcome.type, source)
        break
      }
      case 'asset': {
        const asset = await outcome.find()
        if (asset === undefined) return { kind: 'error', error: new HttpError(404) }
        await sendAsset(req, res, asset, app.services.copies, [
          ...app.headers(ctx.secure),
          'Cache-Control',
          outcome.cacheControl,
        ])
        break
      }
    }
    return undefined
  }

  async #dispatch(path: string): Promise<Outcome | undefined> {
    const { ctx } = this
    const { stages, pages } = ctx.app
    this.#noteStep(path)
    ctx.path = path
    await this.#runBeforeRules(pages.spellings(path))
    if (ctx.outcome === undefined && !ctx.res.headersSent && stages.on.length > 0) await ctx.walk.run('on', [path])
    // A rule may have answered through Express's own `res`.
    return ctx.res.headersSent ? undefined : (ctx.outcome ?? OWN_PAGE)
  }

  #runBeforeRules(spellings: readonly string[]): Promise<void> {
    this.#visited.push(spellings)
    return this.ctx.walk.run('before', spellings)
  }

  #noteStep(step: string): void {
    if (this.#chain.push(step) <= MAX_DISPATCHES) return
    const repeat = this.#chain.findIndex((earlier, index) => this.#chain.indexOf(earlier) < index)
    const chain = repeat < 0 ? this.#chain : this.#chain.slice(0, repeat + 1)
    throw new Error(`Dispatch loop: ${chain.join(' → ')} → … Make one of these rules show a page instead.`)
  }

  async #runAfterRules(): Promise<void> {
    const { ctx } = this
    await finished(ctx.res).catch(() => undefined)
    for (const spellings of this.#visited.reverse()) {
      ctx.path = spellings[0] as string
      await ctx.walk.run('after', spellings)
    }
  }
}

declare module '../http/context.js' {
  interface Outcomes {
    guardedFile: { file: StaticFile }
  }
}
