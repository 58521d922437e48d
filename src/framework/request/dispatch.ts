import { redirectAfterPost, runActionPhase } from '../actions/phase.js'
import { guardsFor, readFragmentRequests } from '../regions/fragments.js'
import { completeReply, updateReply, validateReply } from './browser-requests.js'
import type { Outcome } from './context.js'
import type { RequestContext } from './request-context.js'
import { runSocketTask } from './socket-tasks.js'

const MAX_STEPS = 20
const OWN_PAGE: Outcome = { kind: 'show' }

/** The middle of a request: `before` rules, actions and `on` rules, for each path that it is dispatched to. */
export class Dispatch {
  /** The spellings of each path that the `before` rules have been run for. */
  readonly visited: Array<readonly string[]> = []
  readonly #chain: string[] = []

  constructor(private readonly ctx: RequestContext) {}

  /** Returns nothing if a rule has answered through Express's own `res`. */
  async to(path: string): Promise<Outcome | undefined> {
    const { ctx } = this
    this.noteStep(path)
    ctx.path = path
    ctx.dispatched.push(path)
    const guarding = this.runBeforeRules(ctx.app.pages.spellings(path))
    if (guarding) await guarding
    if (this.#goesOn && ctx.socketRequest) return runSocketTask(ctx, this, ctx.socketRequest)
    if (this.#goesOn && ctx.requestKind !== undefined && ctx.requestKind !== 'submit') return this.#answerRuntime()
    if (this.#goesOn && ctx.ifUsed.actions?.hasRun === false) await runActionPhase(ctx)
    const ruling = this.#goesOn && ctx.rules.run('on', [path])
    if (ruling) await ruling
    return ctx.res.headersSent ? undefined : (ctx.outcome ?? OWN_PAGE)
  }

  /** Turns showing the page into a redirect to it, after a post that changed something. */
  afterPost(): Outcome | undefined {
    return this.ctx.ifUsed.actions && redirectAfterPost(this.ctx)
  }

  runBeforeRules(spellings: readonly string[]): Promise<void> | undefined {
    this.visited.push(spellings)
    return this.ctx.rules.run('before', spellings)
  }

  /** Runs the `before` rules of further paths as a GET would. Returns the outcome of one that refuses. */
  async passGuards(paths: readonly string[]): Promise<Outcome | undefined> {
    const { ctx } = this
    const { path: page, method } = ctx
    const pending = [...new Set([...ctx.dispatched, ...paths])].filter(
      (path) => method !== 'GET' || !ctx.dispatched.includes(path),
    )
    ctx.method = 'GET'
    for (const path of pending) {
      ctx.path = path
      await ctx.rules.run('before', ctx.app.pages.spellings(path))?.finally(() => (ctx.path = page))
      ctx.path = page
      if (ctx.outcome?.kind === 'dispatch' && pending.includes(ctx.outcome.path)) ctx.outcome = undefined
      if (ctx.outcome?.kind === 'dispatch') return ctx.redirection(ctx.pageUrl)
      if (!this.#goesOn) return ctx.outcome ?? OWN_PAGE
    }
    return undefined
  }

  noteStep(step: string): void {
    if (this.#chain.push(step) <= MAX_STEPS) return
    const repeat = this.#chain.findIndex((earlier, index) => this.#chain.indexOf(earlier) < index)
    const chain = repeat < 0 ? this.#chain : this.#chain.slice(0, repeat + 1)
    throw new Error(`Dispatch loop: ${chain.join(' → ')} → … Make one of these rules show a page instead.`)
  }

  get #goesOn(): boolean {
    return this.ctx.outcome === undefined && !this.ctx.res.headersSent
  }

  async #answerRuntime(): Promise<Outcome | undefined> {
    const { ctx } = this
    if (ctx.requestKind === 'complete') return completeReply(ctx)
    if (ctx.requestKind !== 'update') return validateReply(ctx)
    // Read first, so that a request with an unusable token runs no action.
    const wanted = readFragmentRequests(ctx, ctx.get('J:FRAGMENTS') ?? '[]')
    await runActionPhase(ctx)
    if (!this.#goesOn) return ctx.outcome
    ctx.status = 200
    const guards = guardsFor(wanted)
    const refusal = wanted.length > 0 ? await this.passGuards(guards) : undefined
    ctx.dispatched.push(...wanted.flatMap(({ granted }) => granted?.guards ?? []))
    return refusal ?? updateReply(ctx, wanted)
  }
}
