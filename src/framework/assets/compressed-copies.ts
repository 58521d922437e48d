import { promisify } from 'node:util'
import { brotliCompress, constants, gzip } from 'node:zlib'
import { LRUCache } from 'lru-cache'
import type { Encoding } from '../http/encoding.js'

/** Cached in place of a copy that came out no smaller, so that the attempt is not repeated. */
const NOT_SMALLER = Symbol('not smaller')
const ENTRY_OVERHEAD = 256
// Brotli's best level takes seconds on larger inputs, and the first visitor waits for it.
const BEST_BROTLI_UP_TO = 256 * 1024

function encode(bytes: Buffer, encoding: 'br' | 'gzip'): Promise<Buffer> {
  if (encoding === 'gzip') return promisify(gzip)(bytes, { level: 9 })
  const quality = bytes.length <= BEST_BROTLI_UP_TO ? 11 : 6
  return promisify(brotliCompress)(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: quality } })
}

/** Plain and compressed copies of assets, each made once, within a budget of bytes. */
export class CompressedCopies {
  readonly #copies: LRUCache<string, Buffer | typeof NOT_SMALLER>
  readonly #making = new Map<string, Promise<Buffer | undefined>>()

  constructor(maxBytes: number) {
    this.#copies = new LRUCache({
      maxSize: Math.max(1, maxBytes),
      sizeCalculation: (copy) => ENTRY_OVERHEAD + (copy === NOT_SMALLER ? 0 : copy.length),
    })
  }

  /** The copy, or undefined where compression is a loss. `version` must change when the content does. */
  get(
    version: string,
    encoding: Encoding,
    read: () => Promise<Buffer>,
  ): Buffer | undefined | Promise<Buffer | undefined> {
    const key = `${encoding} ${version}`
    const copy = this.#copies.get(key)
    if (copy !== undefined) return copy === NOT_SMALLER ? undefined : copy
    let making = this.#making.get(key)
    if (making === undefined) {
      making = this.#make(key, encoding, read).finally(() => this.#making.delete(key))
      this.#making.set(key, making)
    }
    return making
  }

  async #make(key: string, encoding: Encoding, read: () => Promise<Buffer>): Promise<Buffer | undefined> {
    const plain = await read()
    const copy = encoding === 'identity' ? plain : await encode(plain, encoding)
    const isLoss = encoding !== 'identity' && copy.length >= plain.length
    this.#copies.set(key, isLoss ? NOT_SMALLER : copy)
    return isLoss ? undefined : copy
  }
}
