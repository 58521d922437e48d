import type { IncomingMessage, Server } from 'node:http'
import type { WebSocket, WebSocketServer } from 'ws'
import { takeWebSockets } from '../http/upgrades.js'
import type { Hub } from './hub.js'
import { type Handshake, SocketRequest } from './socket-request.js'
import { Viewer } from './viewer.js'

export const SOCKET_PATH = '/__jifty/socket'

const MOST_MESSAGE_BYTES = 128 * 1024
const INTERNAL_ERROR = 1011
const RESTARTING = 1012
const ABOUT_THE_HANDSHAKE = /^(?:connection|upgrade|accept-encoding|if-.*|sec-websocket-.*)$/

/** Accepts pages' WebSockets on whichever HTTP server the app runs in, and keeps them alive. */
export class Sockets {
  readonly #attached = new Map<Server, { bases: Set<string>; detach(): void }>()
  readonly #beat: string
  #server: Promise<WebSocketServer> | undefined
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly hub: Hub,
    private readonly heartbeatMs: number,
    private readonly report: (error: unknown) => void,
  ) {
    // Scripts cannot see pings, so a page tells a dead link by missing these.
    this.#beat = JSON.stringify({ type: 'beat', everyMs: heartbeatMs })
  }

  attach(server: Server | undefined, base: string): void {
    if (server === undefined) return
    const bases = this.#attached.get(server)?.bases.add(base) ?? new Set([base])
    if (this.#attached.has(server)) return
    const detach = takeWebSockets(server, (req, head) => {
      const ownBase = [...bases].find((known) => req.url === known + SOCKET_PATH)
      if (ownBase !== undefined) this.#accept(server, ownBase, req, head).catch(() => req.socket.destroy())
      return ownBase !== undefined
    })
    this.#attached.set(server, { bases, detach })
  }

  close(): void {
    clearInterval(this.#timer)
    for (const { detach } of this.#attached.values()) detach()
    for (const viewer of [...this.hub.viewers]) {
      viewer.ws.close(RESTARTING)
      setTimeout(() => viewer.ws.terminate(), 1000).unref()
      this.hub.remove(viewer)
    }
  }

  async #accept(server: Server, base: string, req: IncomingMessage, head: Buffer): Promise<void> {
    const { socket } = req
    socket.on('error', () => socket.destroy())
    const headers = Object.fromEntries(Object.entries(req.headers).filter(([name]) => !ABOUT_THE_HANDSHAKE.test(name)))
    const handshake: Handshake = { server, socket, headers }
    const { frames } = await new SocketRequest({ kind: 'open' }).run(handshake, base + SOCKET_PATH)
    if (frames === undefined)
      return void socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Length: 0\r\n\r\n')
    this.#server ??= import('ws').then(
      ({ WebSocketServer }) =>
        new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: MOST_MESSAGE_BYTES }),
    )
    ;(await this.#server).handleUpgrade(req, socket, head, (ws) => this.#welcome(ws, handshake, base))
  }

  #welcome(ws: WebSocket, handshake: Handshake, base: string): void {
    const viewer = new Viewer(ws, handshake, base, this.hub.watch)
    this.hub.add(viewer)
    this.#timer ??= setInterval(() => this.#checkPulses(), this.heartbeatMs).unref()
    ws.on('message', (data) => {
      try {
        viewer.hear(data)
      } catch (error) {
        this.report(error)
        ws.close(INTERNAL_ERROR)
      }
    })
    ws.on('pong', () => (viewer.isAlive = true))
    ws.on('close', () => this.hub.remove(viewer))
    // The library closes the socket after an error, with the right code.
    ws.on('error', () => undefined)
    viewer.send(this.#beat)
  }

  #checkPulses(): void {
    for (const viewer of this.hub.viewers) {
      if (!viewer.isAlive) viewer.ws.terminate()
      viewer.isAlive = false
      viewer.ws.ping()
      viewer.send(this.#beat)
    }
  }
}
