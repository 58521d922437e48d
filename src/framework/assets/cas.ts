import { Readable } from 'node:stream'
import { contentType as fullType } from 'mime-types'
import { UsageError } from '../support/errors.js'
import type { CasBlob, CasStore } from './cas-store.js'
import { sha256 } from './record-store.js'
import type { Asset } from './send-asset.js'

export interface PublishOptions {
  /** A media type or a file extension. */
  contentType?: string
  /** Hashed in place of the content. The first content published under the resulting key stays. */
  hashWith?: string | Uint8Array
  /** Seconds until the content may be dropped. By default it stays. */
  expiresIn?: number
  /** Up to 512 bytes of JSON, which `retrieve` gives back. */
  metadata?: Record<string, unknown>
}

/** Content-addressed storage: a key is the SHA-256 of what it holds, and a name points at its latest key. */
export interface Cas {
  /** Stores content, points `name` at it and returns its key. */
  publish(domain: string, name: string, content: string | Uint8Array, options?: PublishOptions): Promise<string>
  /** The key last published under a name. */
  key(domain: string, name: string): Promise<string | undefined>
  retrieve(domain: string, key: string): Promise<CasBlob | undefined>
  /** Makes a name point at nothing. Its content stays under its key until it expires. */
  unpublish(domain: string, name: string): Promise<void>
}

const DOMAIN = /^[a-z\d][a-z\d_-]{0,63}$/
// A record's first line has to fit in the 1024 bytes that a sweep reads.
const METADATA_BYTES = 512
const KEY = /^[\da-f]{64}$/

export class ContentStore implements Cas {
  constructor(readonly store: CasStore) {}

  async publish(
    domain: string,
    name: string,
    content: string | Uint8Array,
    options: PublishOptions = {},
  ): Promise<string> {
    if (!DOMAIN.test(domain)) {
      throw new UsageError(`"${domain}" cannot be a CAS domain. Use up to 64 lower-case letters, digits, - and _.`)
    }
    const contentType = fullType(options.contentType ?? 'bin')
    if (!contentType || !/^[ -~]{3,255}$/.test(contentType)) {
      throw new UsageError(`${JSON.stringify(options.contentType)} is no content type. Write it like "text/css".`)
    }
    const metadata = options.metadata && JSON.stringify(options.metadata)
    if (metadata && Buffer.byteLength(metadata) > METADATA_BYTES)
      throw new UsageError(
        `The metadata of ${name} is over ${METADATA_BYTES} bytes of JSON. Publish it as content of its own.`,
      )
    const bytes = Buffer.from(content)
    const key = sha256(options.hashWith ?? bytes)
    const expires = Date.now() + (options.expiresIn ?? Number.POSITIVE_INFINITY) * 1000
    const known = await this.store.getBlob(domain, key)
    const value = { content: known?.value.content ?? bytes, contentType, metadata: metadata ?? known?.value.metadata }
    await this.store.setBlob(domain, key, { value, expires: Math.max(expires, known?.expires ?? 0) })
    await this.store.setKey(domain, name, { value: key, expires })
    return key
  }

  async key(domain: string, name: string): Promise<string | undefined> {
    return (DOMAIN.test(domain) && (await this.store.getKey(domain, name))) || undefined
  }

  async unpublish(domain: string, name: string): Promise<void> {
    // An empty key, as a missing one would let another machine's older copy show through.
    if (await this.key(domain, name))
      await this.store.setKey(domain, name, { value: '', expires: Number.POSITIVE_INFINITY })
  }

  async retrieve(domain: string, key: string): Promise<CasBlob | undefined> {
    const entry = DOMAIN.test(domain) && KEY.test(key) ? await this.store.getBlob(domain, key) : undefined
    if (entry === undefined) return undefined
    const { metadata, ...blob } = entry.value
    return metadata ? { ...blob, metadata: JSON.parse(metadata) } : blob
  }

  async assetByKey(domain: string, key: string): Promise<Asset | undefined> {
    const blob = await this.retrieve(domain, key)
    return blob && blobAsset(domain, key, blob)
  }

  async assetByName(domain: string, name: string): Promise<Asset | undefined> {
    const key = await this.key(domain, name)
    return key === undefined ? undefined : this.assetByKey(domain, key)
  }
}

export function blobAsset(domain: string, key: string, { content, contentType }: CasBlob): Asset {
  return {
    version: `${domain}/${key}`,
    tag: key,
    size: content.length,
    type: contentType,
    read: async () => content,
    stream: (start, end) => Readable.from([content.subarray(start, end + 1)]),
  }
}
