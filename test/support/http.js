import { request as send } from 'node:http'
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
