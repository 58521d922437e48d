import { type IncomingMessage, request, type Server } from 'node:http'
import type { Socket } from 'node:net'
import { Duplex, Readable } from 'node:stream'

const WITHOUT_BODY = [204, 205, 304]

/** Two streams joined like the ends of a connection. */
function socketPair(): [Duplex, Duplex] {
  const end = (other: () => Duplex): Duplex =>
    new Duplex({
      read() {},
      write(chunk, _encoding, done) {
        if (chunk.length > 0) other().push(chunk)
        done()
      },
      final(done) {
        other().push(null)
        done()
      },
      destroy(error, done) {
        other().push(null)
        done(error)
      },
    })
  const near: Duplex = end(() => far)
  const far: Duplex = end(() => near)
  return [near, far]
}

/** Speaks real HTTP to a server that listens on no port. The path is sent as written. */
export async function fetchFrom(
  server: Server,
  path: string,
  init?: RequestInit,
  encrypted = false,
): Promise<Response> {
  const described = new Request('http://localhost', init)
  const body = described.body ? Buffer.from(await described.arrayBuffer()) : undefined
  const [near, far] = socketPair()
  server.emit('connection', Object.assign(far, { remoteAddress: '127.0.0.1', encrypted }))
  const reply = await new Promise<IncomingMessage>((resolve, reject) => {
    const headers = {
      host: 'localhost',
      ...Object.fromEntries(described.headers),
      ...(body && { 'content-length': body.length }),
    }
    const target = path.replace(/[^!-~]+/g, encodeURIComponent)
    request({ method: described.method, path: target, headers, createConnection: () => near as Socket }, resolve)
      .on('error', reject)
      .end(body)
  })
  const status = reply.statusCode ?? 500
  const headers = Object.entries(reply.headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  )
  if (WITHOUT_BODY.includes(status)) reply.resume()
  return new Response(WITHOUT_BODY.includes(status) ? null : (Readable.toWeb(reply) as ReadableStream), {
    status,
    headers,
  })
}
