// Answers the requests that the server makes to itself for a socket.
import { createHash } from 'node:crypto'
import type { ServerMessage } from '../client/wire.js'
import { isCrossSite } from '../http/same-origin.js'
import type { SocketRequest } from '../live/socket-request.js'
import { HttpError } from '../support/errors.js'
import type { Outcome } from './context.js'
import { push } from './push.js'
import type { RequestContext } from './request-context.js'

const DONE: Outcome = { kind: 'body', status: 204, type: 'txt', body: '' }

/** The handshake belongs to no page, so it passes middleware and the origin check but no rules. */
export function answerHandshake(ctx: RequestContext): Outcome {
  const { req, origins, socketRequest } = ctx
  if (socketRequest?.task.kind !== 'open') {
    // Inside another Express app, this can be the first sight of the server. The page's next try succeeds.
    ctx.acceptSockets()
    throw new HttpError(426, 'This address takes WebSocket connections only.')
  }
  if (isCrossSite(req.headers, req.host, origins)) throw new HttpError(403)
  socketRequest.frames = []
  return DONE
}

async function receive(ctx: RequestContext, message: unknown): Promise<ServerMessage[]> {
  const replies: ServerMessage[] = []
  const connection = new ctx.app.registry.Connection(ctx, (topic, data) => replies.push({ type: 'event', topic, data }))
  await connection.receive(message)
  return replies
}

/** Leaves out what differs each time, although the region does not: its forms' nonces and its generated ids. */
function digestOf([message, ...others]: ServerMessage[], idPrefix: string): string | undefined {
  if (
    others.length > 0 ||
    message?.type !== 'update' ||
    !message.fragments ||
    message.mode !== 'Replace' ||
    message.effect
  )
    return undefined
  const markup = message.fragments
    .join()
    .replaceAll(idPrefix, '')
    .replace(/(?<=<input type="hidden" name="J:ONCE" value=")[^"]*/g, '')
  return createHash('sha256')
    .update(JSON.stringify([message.region, message.element, message.head, markup]))
    .digest('base64')
}

/** Does a socket request's work, once the `before` rules of its page have passed. */
export async function runSocketTask(ctx: RequestContext, request: SocketRequest): Promise<Outcome> {
  const { task } = request
  if (task.kind === 'open') return answerHandshake(ctx)
  const messages = task.kind === 'push' ? await push(ctx, task) : await receive(ctx, task.message)
  if (!Array.isArray(messages)) return messages
  // Encoded here, so that data which is no JSON fails this request.
  request.frames = messages.map((message) => Buffer.from(JSON.stringify(message)))
  request.digest = digestOf(messages, ctx.idPrefix)
  request.hasFailed = ctx.regions.hasFailure
  const isAnonymous = ctx.user.id === undefined && ctx.user.isSuperuser !== true
  request.isShareable = isAnonymous && ctx.ifUsed.session?.id === undefined
  return DONE
}
