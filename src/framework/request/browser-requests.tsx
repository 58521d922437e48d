// Answers the browser runtime. Its requests are posts to the page's own URL, so they pass through the page's rules.
import type { ComponentChildren } from 'preact'
import { normalizeMappings, resolveMappings } from '../actions/mapper.js'
import { changedPageUrl } from '../actions/phase.js'
import { fieldName } from '../actions/wire.js'
import type { Fragments, UpdateReply, ValidateReply } from '../client/wire.js'
import { renderMessages } from '../forms/messages.js'
import type { Mark } from '../html/output.js'
import { render } from '../html/render.js'
import { planFragment, type WantedFragment } from '../regions/fragments.js'
import { HttpError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { CurrentRequest } from '../view/use-ctx.js'
import type { Outcome } from './context.js'
import { requiredScripts, requiredStyles } from './layout-props.js'
import type { RequestContext } from './request-context.js'

export function runtimeReply(ctx: RequestContext, kind: string, data: unknown): Outcome {
  ctx.res.setHeader('Jifty-Reply', kind)
  return { kind: 'body', type: 'json', status: 200, body: JSON.stringify(data) }
}

export async function validateReply(ctx: RequestContext): Promise<Outcome> {
  await ctx.actions.validateOnly()
  const fields: ValidateReply = {}
  for (const { result, submission, rewritten } of ctx.actions.active) {
    for (const name of submission.offered) {
      const [error, warning, note] = [result.fieldErrors, result.fieldWarnings, result.fieldNotes].map(
        (messages) => messages[name],
      )
      const value = submission.secret?.includes(name) ? undefined : rewritten[name]?.[0]
      fields[fieldName(name, result.moniker)] = {
        kind: error ? 'error' : warning ? 'warning' : 'note',
        text: error ?? warning ?? note ?? '',
        value,
      }
    }
  }
  return runtimeReply(ctx, 'validate', fields)
}

export async function completeReply(ctx: RequestContext): Promise<Outcome> {
  const wireName = ctx.get('J:COMPLETE') ?? ''
  for (const { submission } of ctx.actions.attempts) {
    const field = submission.offered.find((name) => fieldName(name, submission.moniker) === wireName)
    if (field === undefined || submission.isStale) continue
    const { content } = await ctx.actions.runNow('Autocomplete', {
      action: submission.action,
      field,
      text: ctx.get(wireName),
    })
    return runtimeReply(ctx, 'complete', content.completions ?? [])
  }
  throw new HttpError(400, 'J:COMPLETE names no field of this form.')
}

/** Renders parts of a page one after another, and gathers what they need in the head. */
export class FragmentBatch {
  readonly #marks: Mark[] = []
  readonly #fragments: string[] = []

  constructor(private readonly ctx: RequestContext) {}

  async html(build: () => ComponentChildren): Promise<string> {
    const { ctx } = this
    const Part = build
    const { html, marks } = await render(
      <CurrentRequest value={ctx}>
        <Part />
      </CurrentRequest>,
      { base: ctx.base, idPrefix: ctx.uniqueId() },
    )
    if (ctx.outcome !== undefined) throw HALT
    this.#marks.push(...marks)
    return html
  }

  async add(build: () => ComponentChildren): Promise<void> {
    this.#fragments.push(await this.html(build))
  }

  result(): Fragments {
    const { app, base } = this.ctx
    const withBase = (urls: string[]): string[] => urls.map((url) => base + url)
    return {
      fragments: this.#fragments,
      styles: withBase(requiredStyles(app, this.#marks)),
      scripts: withBase(requiredScripts(app, this.#marks)),
    }
  }
}

function resolveArgs(ctx: RequestContext, args: Record<string, unknown>): Record<string, unknown> {
  try {
    return resolveMappings(normalizeMappings(args), ctx.actions)
  } catch (error) {
    throw new HttpError(400, (error as Error).message)
  }
}

export async function updateReply(ctx: RequestContext, wanted: readonly WantedFragment[]): Promise<Outcome> {
  const batch = new FragmentBatch(ctx)
  if (!ctx.actions.stays) ctx.moveTo(changedPageUrl(ctx))
  for (const fragment of wanted) {
    const before = ctx.pageUrl
    const plan = await planFragment(ctx, fragment, resolveArgs(ctx, fragment.args))
    ctx.moveTo(plan.url)
    await batch.add(plan.render)
    if (fragment.adds) ctx.moveTo(before)
  }
  const messages = await batch.html(() => renderMessages(ctx, wanted.length > 0))
  const results = Object.fromEntries(ctx.actions.active.map(({ result }) => [result.moniker, result]))
  const reply: UpdateReply = { ...batch.result(), url: ctx.url(ctx.pageUrl), results, messages }
  return runtimeReply(ctx, 'update', reply)
}
