import { IncomingMessage, type Server, ServerResponse } from 'node:http'

export interface BusEvent {
  topic: string
  data: unknown
}

export type SocketTask =
  | { kind: 'open' }
  | { kind: 'push'; token: string; events: readonly BusEvent[]; catchesUp: boolean; changedModel?: string }
  | { kind: 'receive'; message: unknown }

/** What a socket keeps of the request that opened it. */
export interface Handshake {
  server: Server
  socket: IncomingMessage['socket']
  headers: IncomingMessage['headers']
}

const socketRequests = new WeakMap<IncomingMessage, SocketRequest>()
const TIME_LIMIT_MS = 30_000

export function socketRequestOf(req: IncomingMessage): SocketRequest | undefined {
  return socketRequests.get(req)
}

/**
 * Work for a socket, run as a request to its page with the socket's own headers. It passes through the same
 * middleware, rules and user resolvers as any other, so a push can never show what a visit would not.
 */
export class SocketRequest {
  /** The messages to send, as JSON. Set only if everything let it through. */
  frames: Buffer[] | undefined
  /** If all that it sends is one region afresh, a digest of that. */
  digest: string | undefined
  /** Whether the viewer is anonymous and has no session. */
  isShareable = false
  /** Whether it failed in a way that may pass. */
  hasFailed = false
  /** Whether that was because a store is away. */
  metOutage = false

  constructor(readonly task: SocketTask) {}

  run({ server, socket, headers }: Handshake, url: string): Promise<this> {
    return new Promise((resolve) => {
      const req = Object.assign(new IncomingMessage(socket), {
        method: 'GET',
        url,
        headers: { ...headers, accept: 'application/json' },
        complete: true,
      })
      req.push(null)
      const res = new ServerResponse(req)
      const end = (status: number): void => {
        clearTimeout(timer)
        this.hasFailed ||= status >= 500
        this.metOutage = status === 503 || status === 504
        resolve(this)
      }
      const timer = setTimeout(end, TIME_LIMIT_MS, 504).unref()
      Object.assign(res, { end: () => end(res.statusCode), destroy: () => end(500) })
      socketRequests.set(req, this)
      try {
        server.emit('request', req, res)
      } catch {
        end(500)
      }
    })
  }
}
