import { brotliCompressSync, constants, gzipSync } from 'node:zlib'
import type { Request } from 'express'
import { LRUCache } from 'lru-cache'
import Negotiator from 'negotiator'

export type Encoding = 'br' | 'gzip' | 'identity'

const negotiated = new LRUCache<string, Encoding>({
  max: 100,
  memoMethod(header) {
    const negotiator = new Negotiator({ headers: { 'accept-encoding': header } })
    const offered: Encoding[] = ['br', 'gzip', 'identity']
    // The `preferred` option is newer than the package's types.
    const choose = negotiator.encoding as (available: string[], options: object) => Encoding | undefined
    return choose.call(negotiator, offered, { preferred: offered }) ?? 'identity'
  },
})

export function chooseEncoding({ headers }: Request): Encoding {
  return negotiated.memo(headers['accept-encoding'] ?? '')
}

/** Up to this size, compressing on the spot costs much less than a stream and a trip to the thread pool. */
export const COMPRESSED_AT_ONCE_UP_TO = 2 ** 18

// Higher levels cost half as much again for a few percent. The window is as large as the input can be.
const QUICK_BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 3, [constants.BROTLI_PARAM_LGWIN]: 18 } }
const QUICK_GZIP = { level: 4 }

export function compressAtOnce(text: string | Buffer, encoding: 'br' | 'gzip'): Buffer {
  return encoding === 'br' ? brotliCompressSync(text, QUICK_BROTLI) : gzipSync(text, QUICK_GZIP)
}
