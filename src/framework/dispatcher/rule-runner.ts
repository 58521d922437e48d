import type { Context, InnerContext, Outcome } from '../request/context.js'
import { messageOf } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { type Ending, type Step, traced } from '../support/trace.js'
import { enter, type Position, startAt } from './match.js'
import type { Rule } from './rules.js'
import type { Branch, Stage, Stages } from './stages.js'

function describeOutcome(outcome: Outcome): string {
  if (outcome.kind === 'error') return `aborted: ${Object(outcome.error).status} ${messageOf(outcome.error)}`
  if (outcome.kind === 'redirect') return `redirected to ${outcome.location}`
  if (outcome.kind === 'tangent') return `took a tangent to ${outcome.url}`
  if (outcome.kind === 'dispatch') return `dispatched to ${outcome.path}`
  return outcome.kind === 'show' ? 'chose the page' : outcome.kind === 'return' ? 'returned' : 'replied'
}

/** One request's way through the rules. */
export class RuleRunner {
  #stage: Stage = 'before'
  #rule: Rule | undefined
  #stopped = false
  #finished: Set<Rule> | undefined

  constructor(
    private readonly ctx: Context & Pick<InnerContext, 'folder' | 'outcome'>,
    private readonly stages: Stages,
  ) {}

  /** Runs a stage until a directive ends it. Errors are the caller's, except in `after`, where they are logged. */
  run(stage: Stage, spellings: readonly string[]): Promise<void> | undefined {
    const candidates = this.stages[stage].candidates(spellings, '')
    return candidates.length > 0 ? this.#run(stage, candidates, spellings) : undefined
  }

  async #run(stage: Stage, candidates: readonly Branch[], spellings: readonly string[]): Promise<void> {
    this.#stage = stage
    this.#stopped = false
    try {
      await this.#visit(candidates, startAt(spellings))
    } finally {
      this.#rule = undefined
      this.ctx.folder = ''
    }
  }

  leave(directive: 'nextRule' | 'lastRule'): never {
    if (this.#rule === undefined) throw new Error(`ctx.${directive}() works only inside a dispatcher rule.`)
    this.#stopped ||= directive === 'lastRule'
    throw HALT
  }

  alreadyRun(): boolean {
    return this.#rule !== undefined && this.#finished?.has(this.#rule) === true
  }

  #describe({ kind, condition, place }: Rule): Step {
    const ending = (): Ending => ({ text: this.ctx.outcome && describeOutcome(this.ctx.outcome) })
    return { kind: 'rule', name: `${kind}(${condition?.label ?? '…'})`, place, ending }
  }

  async #visit(branches: readonly Branch[], outside: Position): Promise<void> {
    const { ctx } = this
    for (const branch of branches) {
      const { rule } = branch
      const position = enter(rule, ctx, outside)
      if (position === undefined) continue
      this.#rule = rule
      ctx.folder = position.folder
      try {
        const passes = rule.test === undefined || (await rule.test(ctx, ...position.captures))
        if (passes && ctx.outcome === undefined) {
          const work = branch.runsHandler
            ? traced(
                () => this.#describe(rule),
                () => rule.handler?.(ctx, ...position.captures),
              )
            : this.#visit(branch.branches.candidates(position.spellings, position.folder), position)
          if (work !== undefined) await work
        }
      } catch (error) {
        if (error !== HALT && this.#stage !== 'after') throw error
        if (error !== HALT) ctx.log.error({ err: error }, `The after rule at ${rule.place} failed`)
      }
      this.#finished ??= new Set()
      this.#finished.add(rule)
      if (this.#stopped || ctx.outcome !== undefined) return
    }
  }
}
