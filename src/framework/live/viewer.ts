import type { RawData, WebSocket } from 'ws'
import type { ClientMessage } from '../client/wire.js'
import { isRecord, parseJson } from '../http/body.js'
import { sessionIdIn } from '../session/session.js'
import { Semaphore } from '../support/semaphore.js'
import { type Handshake, SocketRequest } from './socket-request.js'

const MOST_SUBSCRIPTIONS = 200
const MOST_UNSENT_BYTES = 2 ** 20
/** A message costs `perMessage`, and each subscription that it starts costs one more. */
const BUDGET = { most: 500, perSecond: 100, perMessage: 10 }
const POLICY_VIOLATION = 1008
const AS_TEXT = { binary: false }

function isClientMessage(value: unknown): value is ClientMessage {
  if (!isRecord(value) || typeof value.url !== 'string' || !/^\/[!-~]*$/.test(value.url)) return false
  if (value.type === 'send') return true
  const { type, tokens } = value
  return (
    type === 'watch' &&
    Array.isArray(tokens) &&
    tokens.length <= MOST_SUBSCRIPTIONS &&
    tokens.every((token) => typeof token === 'string')
  )
}

/** One open page. */
export class Viewer {
  readonly sessionId: string | undefined
  isAlive = true
  #budget = BUDGET.most
  #budgetAt = Date.now()
  #receiving: Semaphore | undefined

  constructor(
    readonly ws: WebSocket,
    readonly handshake: Handshake,
    private readonly base: string,
    /** Hears the page's URL, and all that it now subscribes to. */
    private readonly onWatch: (viewer: Viewer, url: string, tokens: ReadonlySet<string>) => void,
  ) {
    this.sessionId = sessionIdIn(handshake.headers.cookie)
  }

  /** A page that cannot keep up is dropped. It reconnects and catches up, which costs no memory meanwhile. */
  send(frame: Buffer | string): void {
    if (this.ws.bufferedAmount > MOST_UNSENT_BYTES) this.ws.terminate()
    else this.ws.send(frame, AS_TEXT)
  }

  refuse(token: string): void {
    this.send(JSON.stringify({ type: 'refused', token }))
  }

  hear(data: RawData): void {
    if (this.ws.readyState !== this.ws.OPEN || !this.spend(BUDGET.perMessage)) return
    const message = this.#parse(data)
    if (message === undefined) this.ws.close(POLICY_VIOLATION, 'The message is malformed.')
    else if (message.type === 'watch') this.onWatch(this, message.url, new Set(message.tokens))
    else this.#receive(message.url, message.data)
  }

  #parse(data: RawData): ClientMessage | undefined {
    try {
      const message = parseJson(String(data), { depth: 20 })
      return isClientMessage(message) && message.url.startsWith(this.base) ? message : undefined
    } catch {
      return undefined
    }
  }

  #receive(url: string, message: unknown): void {
    this.#receiving ??= new Semaphore()
    void this.#receiving.run(async () => {
      const { frames = [] } = await new SocketRequest({ kind: 'receive', message }).run(this.handshake, url)
      for (const frame of frames) this.send(frame)
    })
  }

  /** Returns whether the page could afford it. If not, its socket is closed. */
  spend(cost: number): boolean {
    const now = Date.now()
    this.#budget = Math.min(BUDGET.most, this.#budget + ((now - this.#budgetAt) / 1000) * BUDGET.perSecond) - cost
    this.#budgetAt = now
    if (this.#budget < 0) this.ws.close(POLICY_VIOLATION, 'Too many messages.')
    return this.#budget >= 0
  }
}
