// Works out what an open page is sent when events have come for one of its subscriptions.
import { MODEL_TOPIC } from '../bus/reads.js'
import type { ServerMessage } from '../client/wire.js'
import type { BusEvent, SocketTask } from '../live/socket-request.js'
import { mountOf, newPlace } from '../regions/fragments.js'
import { renderMount } from '../regions/host.js'
import { isLive, type PlannedUpdate, type SignedSubs } from '../regions/subscriptions.js'
import type { Grant, Mount } from '../regions/types.js'
import { HttpError } from '../support/errors.js'
import type { Outcome } from './context.js'
import { FragmentBatch } from './fragment-batch.js'
import { passGuards } from './guards.js'
import type { RequestContext } from './request-context.js'

type Push = Extract<SocketTask, { kind: 'push' }>
/** A region's token, or with no mount the page's own. */
type Subscriber = Partial<Mount> & Grant & { subs: SignedSubs }
type Rendering = [update: Omit<PlannedUpdate, 'topic'>, event: BusEvent | undefined]

/** Returns an outcome if a guard refuses. */
export async function push(ctx: RequestContext, task: Push): Promise<ServerMessage[] | Outcome> {
  const subscriber = readToken(ctx, task.token)
  const { guards = [], subs } = subscriber
  const refusal = await passGuards(ctx, guards)
  if (refusal) return refusal
  ctx.dispatched.push(...guards)

  const heard = task.events.filter(({ topic }) => subs.heard.includes(topic))
  const messages = heard.map((event): ServerMessage => ({ type: 'event', ...event }))
  for (const rendering of planRenderings(subscriber, task))
    messages.push(await renderUpdate(ctx, rendering, subscriber.name))
  return messages
}

function readToken({ regions }: RequestContext, token: string): Subscriber {
  const subscriber = regions.verify<Subscriber>('region', token)
  if (!subscriber || !regions.isForThisUser(subscriber)) throw new HttpError(409)
  const regionIsGone = subscriber.path !== undefined && !regions.lookUp(subscriber.path)
  if (regionIsGone) throw new HttpError(409)
  return subscriber
}

function planRenderings(subscriber: Subscriber, task: Push): Rendering[] {
  const { refresh, updates } = subscriber.subs
  // Of several events that replace the same thing, only the last shows.
  const ofModel = task.changedModel === undefined ? undefined : { topic: MODEL_TOPIC + task.changedModel, data: null }
  const latest = task.events.findLast(({ topic }) => refresh.includes(topic)) ?? ofModel
  const mayHaveMissedSome = task.catchesUp && (isLive(subscriber.subs) || refresh.length + updates.length > 0)
  const refreshed = latest || mayHaveMissedSome ? subscriber.name : undefined
  const own: Rendering[] =
    refreshed === undefined ? [] : [[{ region: refreshed, mount: mountOf(subscriber as Mount) }, latest]]
  return [...own, ...updates.flatMap((update) => planUpdate(update, task, refreshed))]
}

/** `refreshed` names the subscriber's own region, if this push renders that afresh. */
function planUpdate(update: PlannedUpdate, { events, catchesUp }: Push, refreshed: string | undefined): Rendering[] {
  const { topic, region, mount, mode = 'Replace' } = update
  const isWithinRefreshed = refreshed !== undefined && (region ?? refreshed) === refreshed
  const needsCatchingUp = catchesUp && region !== undefined && !isWithinRefreshed
  const catchUp: Rendering[] = needsCatchingUp ? [[{ region, mount }, undefined]] : []

  const adds = mode !== 'Replace' && mode !== 'Delete'
  // A fresh rendering already holds what these events would add.
  if (adds && (isWithinRefreshed || needsCatchingUp)) return catchUp
  const matching = events.filter((event) => event.topic === topic)
  const shown = mode === 'Replace' ? matching.slice(-1) : matching
  return [...catchUp, ...shown.map((event): Rendering => [update, event])]
}

/** What to render for an update. With nothing, the browser asks for the region itself. */
function mountFor({ region, mode = 'Replace', showing, mount }: Rendering[0]): Mount | undefined {
  if (showing === undefined) return mount
  const replacesRegion = mode === 'Replace' && region !== undefined
  const place = replacesRegion ? (mount ?? { name: region, tag: showing.tag }) : newPlace(showing.tag)
  return { ...place, path: showing.path, props: showing.props }
}

async function renderUpdate(
  ctx: RequestContext,
  [update, event]: Rendering,
  own: string | undefined,
): Promise<ServerMessage> {
  const { region, element, mode = 'Replace', effect, showing } = update
  const placement = { type: 'update', region, element, mode, effect } as const
  const mount = mountFor(update)
  if (mode === 'Delete' || mount === undefined) return placement
  const batch = new FragmentBatch(ctx)
  await batch.add(() =>
    renderMount(ctx, mountOf(mount), { event, isPushed: region === own, contentOnly: !showing && mode !== 'Replace' }),
  )
  return { ...placement, ...(await batch.result()), url: ctx.req.originalUrl }
}
