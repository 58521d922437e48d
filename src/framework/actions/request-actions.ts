import { ValidationError } from '../fields/check.js'
import { type Fields, type Inputs, NEUTRAL } from '../fields/field.js'
import type { InnerContext } from '../request/context.js'
import { randomToken } from '../session/signer.js'
import { HttpError, UsageError } from '../support/errors.js'
import { traced } from '../support/trace.js'
import { type Action, type ActionResult, type Named, nameOf } from './action.js'
import { actionStep } from './action-step.js'
import { Attempt } from './attempt.js'
import { isMapping, type Mapping, normalizeMappings } from './mapper.js'
import { runOnce } from './run-once.js'
import { MONIKER, type Step, type Submission } from './wire.js'

export type Arguments<F extends Fields> = { [Name in keyof Inputs<F>]?: Inputs<F>[Name] | Mapping }

export interface AddOptions {
  moniker?: string
  /** Lower runs first. 0 by default. */
  order?: number
}

/** What forms have in common that, as in a table's rows, differ only in the number that `field` is bound to. */
export interface RowKind {
  action: string
  region: string
  field: string
  /** The other bound values. */
  others: string
  /** How their monikers start. */
  stem: string
}

export function checkMoniker(moniker: string): string {
  if (MONIKER.test(moniker)) return moniker
  throw new UsageError(`"${moniker}" cannot be a moniker. Use letters, digits, _ and -.`)
}

const prepare = (attempt: Attempt): Promise<void> =>
  traced(
    () => actionStep(attempt, 'check'),
    () => attempt.guard(() => attempt.check()),
  )

/** The actions in one request. */
export class RequestActions {
  readonly attempts: Attempt[] = []
  step: Step = {}
  /** Tells a double submit from a new one. */
  nonce: string | undefined
  /** The button that is waiting for a yes. */
  confirming: string | undefined
  /** The action whose `run` is in progress. */
  running: Attempt | undefined
  wereReceived = false
  hasRun = false
  /** The monikers that forms in the page have taken. */
  readonly monikers = new Set<string>()
  /** Those that forms in the page have lately been of, newest first. */
  readonly rowKinds: RowKind[] = []
  #pageNonce: string | undefined

  constructor(
    readonly ctx: InnerContext,
    private readonly registry: ReadonlyMap<string, Action>,
  ) {}

  /** For the forms that this request renders. One serves them all, as a claim also names the moniker. */
  get pageNonce(): string {
    this.#pageNonce ??= randomToken(12)
    return this.#pageNonce
  }

  get active(): Attempt[] {
    return this.attempts.filter(({ submission }) => submission.active)
  }

  /** Whether the request stays on its page: after a failure, or for a preview. */
  get stays(): boolean {
    return this.attempts.some(({ result, isPreview }) => isPreview || !result.success)
  }

  /** The status of the first failure. */
  get failure(): number | undefined {
    return this.attempts.find(({ result }) => !result.success)?.result.status
  }

  submit(submission: Submission): Attempt {
    const attempt = new Attempt(this.ctx, submission, this.registry.get(submission.action))
    this.attempts.push(attempt)
    return attempt
  }

  find(source: string): Attempt | undefined {
    return (
      this.attempts.find(({ result }) => result.moniker === source) ??
      this.attempts.find(({ result }) => result.action === source)
    )
  }

  result(action: Named): ActionResult | undefined {
    const attempt = this.find(nameOf(action))
    return attempt && (attempt.ran || attempt.isPreview || !attempt.result.success) ? attempt.result : undefined
  }

  add(action: Named, args: Record<string, unknown> = {}, { moniker = nameOf(action), order }: AddOptions = {}): void {
    if (this.hasRun)
      throw new UsageError(
        `Actions have already run. Call ctx.addAction(${nameOf(action)}) from a before rule, or use ctx.runAction().`,
      )
    const bound = normalizeMappings(Object.fromEntries(Object.entries(args).filter(([, value]) => isMapping(value))))
    const last = nameOf(action) === 'Redirect' ? 100 : 0
    this.submit({
      ...this.#direct(action, args),
      moniker: checkMoniker(moniker),
      order: order ?? last,
      bound,
      isAdded: true,
    })
  }

  async runNow(action: Named, args: Record<string, unknown> = {}, throwsFailure = false): Promise<ActionResult> {
    const attempt = new Attempt(this.ctx, this.#direct(action, args), this.ctx.api.find(action))
    await this.#carryOut([attempt], undefined)
    const { success, status, error, fieldErrors } = attempt.result
    if (success || !throwsFailure) return attempt.result
    throw Object.keys(fieldErrors).length > 0 ? new ValidationError(fieldErrors, status) : new HttpError(status, error)
  }

  /** Validates all the active actions, and then runs the valid ones in order. One failure does not stop the others. */
  run(beforeLastCommit?: () => void): Promise<void> {
    this.hasRun = true
    const attempts = this.active.sort((a, b) => (a.submission.order ?? 0) - (b.submission.order ?? 0))
    Object.assign(attempts.at(-1) ?? {}, { beforeCommit: beforeLastCommit })
    return this.#carryOut(attempts, this.nonce)
  }

  async validateOnly(): Promise<void> {
    this.hasRun = true
    for (const attempt of this.active)
      if (!attempt.waitsForOthers) await prepare(attempt).finally(() => attempt.cleanUp())
  }

  async #carryOut(attempts: readonly Attempt[], nonce: string | undefined): Promise<void> {
    const outer = this.running
    try {
      for (const attempt of attempts) if (!attempt.waitsForOthers) await prepare(attempt)
      for (const attempt of attempts) {
        // What depends on a failed action, and a redirect after one, is left undone with its text kept.
        const lacksSource = attempt.sources.some((source) => this.find(source)?.isSticky && this.failure)
        if (lacksSource || (this.failure && attempt.result.action === 'Redirect')) continue
        if (attempt.waitsForOthers) await prepare(attempt)
        this.running = attempt
        if (attempt.result.success)
          await traced(
            () => actionStep(attempt, 'run'),
            () => attempt.guard(() => runOnce(this.ctx, attempt, nonce)),
          )
      }
    } finally {
      this.running = outer
      for (const attempt of attempts) await attempt.cleanUp()
    }
  }

  #direct(action: Named, inputs: Record<string, unknown>): Submission {
    const name = this.ctx.api.qualify(action)
    return {
      ...NEUTRAL,
      action: name,
      moniker: name,
      offered: Object.keys(inputs),
      inputs,
      active: true,
      isDirect: true,
    }
  }
}
