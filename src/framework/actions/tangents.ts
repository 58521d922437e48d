import { fieldAt } from '../fields/structured.js'
import { Upload } from '../fields/upload.js'
import { withQuery } from '../http/path.js'
import type { InnerContext, Outcome, Outcomes } from '../request/context.js'
import { Continuations, CURRENT, RESUME } from '../session/continuations.js'
import type { Attempt } from './attempt.js'
import { asQuery, resolveMappings } from './mapper.js'
import { LOOKS_SECRET, ownInputs, type Step, type Submission } from './wire.js'

interface SavedRequest {
  /** Within the app. Its own `J:C` is the parent continuation. */
  url: string
  method: string
  posted: string[][]
  submissions: Submission[]
  step: Step
  nonce: string | undefined
  results: Record<string, unknown>
  /** Set by the return. Until then, nothing can resume it. */
  isCalled?: boolean
}

/** Without its passwords, and with tokens for its files. */
async function toSave(ctx: InnerContext, { submission, action }: Attempt): Promise<Submission> {
  const inputs = { ...submission.inputs }
  const asToken = async (item: unknown): Promise<unknown> =>
    (item instanceof Upload && (await ctx.keptUploads.keep(item, ctx.req.ip))) || item
  for (const [name, input] of Object.entries(inputs))
    if (Array.isArray(input) && action && !submission.isStale) inputs[name] = await Promise.all(input.map(asToken))
  const dropped = [...(submission.dropped ?? [])]
  for (const [name, input] of Object.entries(inputs)) {
    const kind = action && fieldAt(action.fields, name)?.kind
    const isPlainText = [input].flat().every((item) => typeof item === 'string')
    if (isPlainText && (kind ? kind !== 'password' : !LOOKS_SECRET.test(name))) continue
    if (![input].flat().some(Boolean)) continue
    inputs[name] = []
    dropped.push(name)
  }
  return { ...submission, inputs, dropped }
}

/** Saves the request, and redirects to the tangent. */
export async function takeTangent(
  ctx: InnerContext,
  { url, results, step = ctx.actions.step }: Outcomes['tangent'],
): Promise<Outcome> {
  const { attempts, nonce } = ctx.actions
  // A rule that added an action will add it again.
  const waiting = attempts.filter(({ ran, submission }) => !ran && !submission.isAdded)
  const id = await new Continuations<SavedRequest>(ctx).save({
    url: ctx.pageUrl,
    method: ctx.method,
    posted: ownInputs(ctx).filter(([name]) => !LOOKS_SECRET.test(name)),
    submissions: await Promise.all(waiting.map((attempt) => toSave(ctx, attempt))),
    step,
    nonce,
    results,
  })
  return ctx.redirection(withQuery(url, { [CURRENT]: id }))
}

/** Fills in what the tangent was to bring back, and redirects to the saved request. */
export async function callContinuation(ctx: InnerContext, fallback: string): Promise<Outcome> {
  const continuations = new Continuations<SavedRequest>(ctx)
  const id = ctx.continuation
  const saved = await continuations.find(id)
  if (saved === undefined) return ctx.redirection(fallback)

  const query: Record<string, unknown> = {}
  for (const [name, value] of Object.entries(resolveMappings(saved.results, ctx.actions))) {
    if (value == null) continue
    const holders = saved.submissions.filter(
      ({ offered, action }) => offered.includes(name) && ctx.api.allActions().includes(action),
    )
    for (const holder of holders)
      holder.inputs[name] = ctx.api.find(holder.action).fields[name]?.write(value, holder) ?? []
    if (holders.length === 0) query[name] = value
  }
  const url = withQuery(saved.url, asQuery(query))
  const isPlainVisit = (saved.method === 'GET' || saved.method === 'HEAD') && saved.submissions.length === 0
  // It stays, for a visitor who goes Back and returns again.
  if (isPlainVisit) return ctx.redirection(url)
  await continuations.save({ ...saved, isCalled: true }, id)
  return ctx.redirection(withQuery(url, { [RESUME]: id }))
}

/** What is left of a post once it has run: a way back to its page. What was meant for a field stays out of the URL. */
function asPlainVisit({ url, results, submissions }: SavedRequest): SavedRequest {
  const forQuery = Object.entries(results).filter(
    ([name]) => !submissions.some(({ offered }) => offered.includes(name)),
  )
  return {
    url,
    method: 'GET',
    posted: [],
    submissions: [],
    step: {},
    nonce: undefined,
    results: Object.fromEntries(forQuery),
  }
}

/** Puts a called continuation's request in the place of this one. Returns false if there is none to resume. */
export async function resume(ctx: InnerContext, id: string): Promise<boolean> {
  const continuations = new Continuations<SavedRequest>(ctx)
  const saved = await continuations.find(id)
  if (!saved?.isCalled || saved.url.split('?')[0] !== ctx.pageUrl.split('?')[0]) return false
  // A form that is only being refilled can be reloaded any number of times.
  const onlyRefills = saved.submissions.length > 0 && !saved.submissions.some(({ active }) => active)
  if (!onlyRefills) {
    if (!(await continuations.take(id))) return false
    if (saved.submissions.length > 0) await continuations.save(asPlainVisit(saved), id)
  }
  ctx.method = saved.method
  ctx.posted = new URLSearchParams(saved.posted)
  Object.assign(ctx.actions, { step: onlyRefills ? {} : saved.step, nonce: saved.nonce, wereReceived: true })
  for (const submission of saved.submissions) ctx.actions.submit(submission)
  return true
}
