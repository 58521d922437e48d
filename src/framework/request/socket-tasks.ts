import type { ServerMessage } from '../client/wire.js'
import { isCrossSite } from '../http/same-origin.js'
import type { BusEvent, SocketRequest, SocketTask } from '../live/socket-request.js'
import { mountOf, newPlace } from '../regions/fragments.js'
import { renderMount } from '../regions/host.js'
import type { PlannedUpdate, SignedSubs } from '../regions/subscriptions.js'
import type { Mount } from '../regions/types.js'
import { HttpError } from '../support/errors.js'
import { FragmentBatch } from './browser-requests.js'
import type { Outcome } from './context.js'
import type { Dispatch } from './dispatch.js'
import type { RequestContext } from './request-context.js'

const DONE: Outcome = { kind: 'body', status: 204, type: 'txt', body: '' }

async function renderUpdate(
  ctx: RequestContext,
  update: Omit<PlannedUpdate, 'topic'>,
  event: BusEvent | undefined,
): Promise<ServerMessage> {
  const { region, element, mode = 'Replace', effect, showing, mount } = update
  const placement = { type: 'update', region, element, mode, effect } as const
  const place =
    mode === 'Replace' && region !== undefined
      ? (mount ?? { name: region, tag: showing?.tag ?? 'div' })
      : newPlace(showing?.tag ?? 'div')
  const target = showing ? { ...showing, ...place, path: showing.path, props: showing.props } : mount
  // With no markup, the browser asks for the region itself.
  if (mode === 'Delete' || target === undefined) return placement
  const batch = new FragmentBatch(ctx)
  await batch.add(() => renderMount(ctx, mountOf(target), { event, contentOnly: !showing && mode !== 'Replace' }))
  return { ...placement, ...batch.result(), url: ctx.req.originalUrl }
}

async function push(
  ctx: RequestContext,
  dispatch: Dispatch,
  { token, events, catchesUp }: SocketTask & { kind: 'push' },
): Promise<ServerMessage[] | Outcome> {
  const granted = ctx.regions.verify<Partial<Mount> & { subs: SignedSubs }>('region', token)
  if (
    !granted ||
    !ctx.regions.isForThisUser(granted) ||
    (granted.path !== undefined && !ctx.regions.lookUp(granted.path))
  )
    throw new HttpError(409)
  const refusal = await dispatch.passGuards(granted.guards ?? [])
  if (refusal) return refusal
  ctx.dispatched.push(...(granted.guards ?? []))

  const { refresh, updates, heard } = granted.subs
  const messages: ServerMessage[] = events
    .filter(({ topic }) => heard.includes(topic))
    .map((event) => ({ type: 'event', ...event }))
  const own = granted.name === undefined ? undefined : mountOf(granted as Mount)
  // Of several events that replace the same thing, only the last shows.
  const latest = events.findLast(({ topic }) => refresh.includes(topic))
  const refreshes = own && (latest || (catchesUp && refresh.length + updates.length > 0))
  if (refreshes) messages.push(await renderUpdate(ctx, { region: own.name, mount: own }, latest))
  for (const update of updates) {
    const matching = events.filter(({ topic }) => topic === update.topic)
    const adds = (update.mode ?? 'Replace') !== 'Replace'
    const isCovered = refreshes && (update.region ?? own.name) === own.name && adds
    if (catchesUp && !isCovered && !(refreshes && update.region === own.name) && update.region !== undefined) {
      messages.push(await renderUpdate(ctx, { region: update.region, mount: update.mount }, undefined))
    }
    // A fresh rendering already holds what these events would add.
    if (adds && update.mode !== 'Delete' && (isCovered || (catchesUp && update.region !== undefined))) continue
    for (const event of adds ? matching : matching.slice(-1)) messages.push(await renderUpdate(ctx, update, event))
  }
  return messages
}

/** The handshake belongs to no page, so it passes middleware and the origin check but no rules. */
export function openSocket({ req, origins }: RequestContext, socketRequest: SocketRequest): Outcome {
  if (isCrossSite(req.headers, req.host, origins)) throw new HttpError(403)
  socketRequest.frames = []
  return DONE
}

/** Does a socket request's work, once the `before` rules of its page have passed. */
export async function runSocketTask(
  ctx: RequestContext,
  dispatch: Dispatch,
  socketRequest: SocketRequest,
): Promise<Outcome> {
  const { task } = socketRequest
  const result: ServerMessage[] | Outcome = task.kind === 'push' ? await push(ctx, dispatch, task) : []
  if (!Array.isArray(result)) return result
  if (task.kind === 'receive') {
    const connection = new ctx.app.registry.Connection(ctx, (topic, data) =>
      result.push({ type: 'event', topic, data }),
    )
    await connection.receive(task.message)
  }
  // Encoded here, so that data which is no JSON fails this request.
  socketRequest.frames = result.map((message) => Buffer.from(JSON.stringify(message)))
  socketRequest.hasFailed = ctx.regions.hasFailure
  socketRequest.isShareable =
    ctx.user.id === undefined && ctx.user.isSuperuser !== true && ctx.ifUsed.session?.id === undefined
  return DONE
}
