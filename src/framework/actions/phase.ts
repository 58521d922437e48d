// The action phase of a request: what happens between the `before` rules and the `on` rules.

import { withQuery } from '../http/path.js'
import type { InnerContext, Outcome } from '../request/context.js'
import { UsageError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { withoutRegionState } from '../view/region-scope.js'
import { editRows } from './form-inputs.js'
import { asQuery, asQueryValue, resolveMappings } from './mapper.js'
import { readStep, readSubmissions, WIRE } from './wire.js'

/** Reads the actions out of a posted form, or out of the query. */
export function receiveActions(ctx: InnerContext, params: URLSearchParams): void {
  const { actions } = ctx
  actions.wereReceived = true
  const step = readStep(ctx, params)
  const submissions = readSubmissions(ctx, params, step)
  actions.nonce = params.get(WIRE.once) ?? undefined
  const rowRequest = params.get(WIRE.rows)
  if (rowRequest !== null) {
    // The form comes back with its text and other rows. Nothing runs.
    editRows(submissions, rowRequest)
    for (const submission of submissions) submission.active = false
  } else if (step !== 'stale') {
    const unconfirmed = step.confirm !== undefined && !params.has(WIRE.confirmed)
    if (unconfirmed) for (const submission of submissions) submission.active = false
    if (unconfirmed) actions.confirming = step.confirm
    else actions.step = step
    if (step.argument) params.set(...step.argument)
  }
  for (const submission of submissions) actions.submit(submission)
}

function valueFromActions({ actions: { attempts } }: InnerContext, name: string): unknown {
  const giver = attempts.findLast(({ result }) => Object.hasOwn(result.content, name))
  if (giver) return giver.result.content[name]
  const taker = attempts.findLast(
    ({ args, action }) => Object.hasOwn(args, name) && action?.fields[name]?.kind !== 'password',
  )
  return taker?.args[name]
}

/** Fills `:name` in a URL from the query, else from the actions' results or arguments, and appends the rest of the query. */
export function buildUrl(
  ctx: InnerContext,
  url: string,
  mapped: Record<string, unknown> = {},
  isStrict = false,
): string {
  const query = asQuery(resolveMappings(mapped, ctx.actions))
  // `#:~:text=` is the browser's own syntax.
  const inPathOrAnchor = /(?<=^[^?#]*\/|#.*)(?<!:~):([A-Za-z]\w*)/g
  const path = url.replace(inPathOrAnchor, (placeholder, name: string, at: number) => {
    const value = asQueryValue(Object.hasOwn(query, name) ? query[name] : valueFromActions(ctx, name))
    // An anchor may simply have a colon in it.
    if (value === undefined && url.lastIndexOf('#', at) >= 0) return placeholder
    delete query[name]
    if (value !== undefined) return encodeURIComponent(value)
    const mistake = `Nothing fills ${placeholder} in ${url}. Name a key of query, of an action’s content, or one of its fields.`
    if (isStrict) throw new UsageError(mistake)
    // Whatever has run is committed, so failing now would hide that it succeeded.
    ctx.log.error(mistake)
    return placeholder
  })
  return Object.keys(query).length > 0 ? withQuery(path, query) : path
}

/** This page's URL once the step's change to a region has been made. */
export function changedPageUrl(ctx: InnerContext, { change, query } = ctx.actions.step): string {
  const url = change?.resets ? withoutRegionState(ctx.pageUrl, change.target) : ctx.pageUrl
  return withQuery(url, asQuery(resolveMappings({ ...query, ...change?.query }, ctx.actions)))
}

/** A tangent checks the actions first, apart from the fields that it is going to fill. */
async function startTangent(ctx: InnerContext): Promise<void> {
  const { actions } = ctx
  const { url = '', query, results = {}, after = {} } = actions.step
  await actions.validateOnly()
  for (const { result } of actions.active) {
    const faulty = Object.keys(result.fieldErrors)
    if (faulty.length > 0 && faulty.every((name) => name in results))
      Object.assign(result, { success: true, fieldErrors: {} })
  }
  if (!actions.failure) ctx.halt({ kind: 'tangent', url: buildUrl(ctx, url, query), results, step: after })
}

/** What fills a `:name` is known only once the actions have run, so this is the last thing before the commit. */
function checkDestination(ctx: InnerContext): void {
  const { go, url = '', query } = ctx.actions.step
  const isTaken = go === 'redirect' || (go === 'return' && ctx.continuation === undefined)
  if (isTaken && !ctx.actions.stays && !ctx.outcome) buildUrl(ctx, url, query, true)
}

export async function runActionPhase(ctx: InnerContext): Promise<void> {
  const { actions } = ctx
  const { go, url = '', query } = actions.step
  // A page has no entity tag, so a post that demands one must run nothing.
  if (ctx.posted && actions.active.some(({ submission }) => !submission.isAdded)) ctx.checkPreconditions({})
  try {
    if (go === 'tangent') await startTangent(ctx)
    else await actions.run(() => checkDestination(ctx))
  } catch (error) {
    if (error !== HALT) throw error
    return
  }
  if (actions.stays) ctx.status = actions.failure ?? ctx.status
  else if (go === 'redirect') ctx.outcome = ctx.redirection(buildUrl(ctx, url, query))
  else if (go === 'return') ctx.outcome = { kind: 'return', fallback: buildUrl(ctx, url, query) }
}

/** After a post that succeeded, the page is reached by a redirect, so that reloading it sends nothing. */
export function redirectAfterPost(ctx: InnerContext): Outcome | undefined {
  const { actions } = ctx
  const changedSomething = actions.attempts.some(({ ran, action }) => ran && !action?.definition.readOnly)
  if (ctx.isSafeMethod || actions.stays || !(changedSomething || actions.step.change)) return undefined
  return ctx.redirection(changedPageUrl(ctx))
}
