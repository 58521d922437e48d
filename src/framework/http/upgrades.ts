import type { IncomingMessage, Server } from 'node:http'
import type { Duplex } from 'node:stream'
import { Server as TlsServer } from 'node:tls'

/** Returns whether it has taken the socket. */
type SocketTaker = (req: IncomingMessage, head: Buffer) => boolean

const takersOf = new WeakMap<Server, Set<SocketTaker>>()

/**
 * A server may ignore `Upgrade`, but Node stops parsing at one as soon as anything listens for upgrades. So the
 * request is put back without the header, and the connection is handed to the server again.
 */
function answerAsUsual(
  server: Server,
  { method, url, httpVersion, rawHeaders, socket }: IncomingMessage,
  rest: Buffer,
): void {
  const lines = [`${method} ${url} HTTP/${httpVersion}`]
  for (let index = 0; index < rawHeaders.length; index += 2)
    if (rawHeaders[index]?.toLowerCase() !== 'upgrade') lines.push(`${rawHeaders[index]}: ${rawHeaders[index + 1]}`)
  socket.unshift(Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), rest]))
  server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket)
}

function onUpgrade(this: Server, req: IncomingMessage, socket: Duplex, head: Buffer): void {
  const protocol = req.headers.upgrade?.toLowerCase()
  try {
    if (protocol === 'websocket' && [...(takersOf.get(this) ?? [])].some((take) => take(req, head))) return
    // Vite, or the host app, may be listening too. Only an offer of HTTP/2 is surely not for them.
    if (this.listenerCount('upgrade') === 1 || protocol === 'h2c') answerAsUsual(this, req, head)
  } catch {
    socket.destroy()
  }
}

/** Offers a server's WebSocket handshakes to `take`, until the function that is returned is called. */
export function takeWebSockets(server: Server, take: SocketTaker): () => void {
  const takers = takersOf.get(server) ?? new Set()
  if (takers.size === 0) server.on('upgrade', onUpgrade)
  takersOf.set(server, takers.add(take))
  return () => {
    if (takers.delete(take) && takers.size === 0) server.off('upgrade', onUpgrade)
  }
}
