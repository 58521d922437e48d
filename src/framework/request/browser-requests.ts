// Answers the browser runtime. Its requests are posts to the page's own URL, so they pass through the page's rules.

import { normalizeMappings, resolveMappings } from '../actions/mapper.js'
import { changedPageUrl, runActionPhase } from '../actions/phase.js'
import { fieldName } from '../actions/wire.js'
import type { UpdateReply, ValidateReply } from '../client/wire.js'
import { renderMessages } from '../forms/messages.js'
import { guardsFor, planFragment, readFragmentRequests, type WantedFragment } from '../regions/fragments.js'
import { HttpError } from '../support/errors.js'
import type { Outcome } from './context.js'
import { FragmentBatch } from './fragment-batch.js'
import { passGuards } from './guards.js'
import type { RequestContext } from './request-context.js'

export function runtimeReply(ctx: RequestContext, kind: string, data: unknown): Outcome {
  ctx.res.setHeader('Jifty-Reply', kind)
  return { kind: 'body', type: 'json', status: 200, body: JSON.stringify(data) }
}

export function answerRuntime(ctx: RequestContext): Promise<Outcome | undefined> {
  if (ctx.requestKind === 'update') return runActionsAndUpdate(ctx)
  return ctx.requestKind === 'complete' ? completeReply(ctx) : validateReply(ctx)
}

async function runActionsAndUpdate(ctx: RequestContext): Promise<Outcome | undefined> {
  // Read first, so that a request with an unusable token runs no action.
  const wanted = readFragmentRequests(ctx, ctx.get('J:FRAGMENTS') ?? '[]')
  await runActionPhase(ctx)
  if (ctx.isDecided) return ctx.outcome
  ctx.status = 200
  const refusal = wanted.length > 0 ? await passGuards(ctx, guardsFor(wanted)) : undefined
  ctx.dispatched.push(...wanted.flatMap(({ granted }) => granted?.guards ?? []))
  return refusal ?? updateReply(ctx, wanted)
}

async function validateReply(ctx: RequestContext): Promise<Outcome> {
  await ctx.actions.validateOnly()
  const fields: ValidateReply = {}
  for (const { result, submission, rewritten, fieldMessages } of ctx.actions.active) {
    const { errors, warnings, notes } = fieldMessages
    for (const name of new Set([...Object.keys(submission.inputs), ...Object.keys(errors)])) {
      const [error, warning, note] = [errors[name], warnings[name], notes[name]]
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

async function completeReply(ctx: RequestContext): Promise<Outcome> {
  const wireName = ctx.get('J:COMPLETE') ?? ''
  for (const { submission } of ctx.actions.attempts) {
    const field = Object.keys(submission.inputs).find((name) => fieldName(name, submission.moniker) === wireName)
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

function resolveArgs(ctx: RequestContext, args: Record<string, unknown>): Record<string, unknown> {
  try {
    return resolveMappings(normalizeMappings(args), ctx.actions)
  } catch (error) {
    throw new HttpError(400, (error as Error).message)
  }
}

async function updateReply(ctx: RequestContext, wanted: readonly WantedFragment[]): Promise<Outcome> {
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
  const reply: UpdateReply = { ...(await batch.result()), url: ctx.url(ctx.pageUrl), results, messages }
  return runtimeReply(ctx, 'update', reply)
}
