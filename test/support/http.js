import { request as send } from 'node:http'
import { connect } from 'node:net'
import { brotliDecompressSync, gunzipSync } from 'node:zlib'

const DECODERS = { gzip: gunzipSync, br: brotliDecompressSync }

/** Unlike fetch, sends the path and the headers exactly as given. */
export function request(origin, path, { method = 'GET', headers, body } = {}) {
  return new Promise((resolve, reject) => {
    const outgoing = send(origin, { path, method, headers, agent: false }, (reply) => {
      reply.toArray().then((chunks) => {
        const bytes = Buffer.concat(chunks)
        const decode = bytes.length > 0 && DECODERS[reply.headers['content-encoding']]
        const text = String(decode ? decode(bytes) : bytes)
        resolve({ status: reply.statusCode, headers: reply.headers, bytes, text })
      }, reject)
    })
    outgoing.on('error', reject).end(body)
  })
}

/** Writes bytes that need not be HTTP, in pieces. Gives the reply, or with `hangsUp` leaves without waiting for one. */
export async function sendRaw(origin, pieces, { hangsUp = false } = {}) {
  const socket = connect({ port: new URL(origin).port, host: '127.0.0.1', noDelay: true })
  let text = ''
  const answered = new Promise((resolve) => {
    socket.on('error', resolve).on('close', resolve)
    socket.on('data', (chunk) => {
      text += chunk.toString('latin1')
      if (text.startsWith('HTTP/1.1 101')) resolve()
    })
  })
  for (const piece of pieces)
    await new Promise((resolve) => socket.write(piece, 'latin1', () => setTimeout(resolve, 1)))
  if (!hangsUp) await answered
  socket.destroy()
  return { status: Number(text.slice(9, 12)), text }
}
