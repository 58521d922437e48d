import { extname } from 'node:path'
import { contentType } from 'mime-types'
import { messageOf, OutageError } from '../support/errors.js'
import { blobAsset, type ContentStore } from './cas.js'
import { sha256 } from './record-store.js'
import type { Asset } from './send-asset.js'

export const BUILT_PREFIX = '/__jifty/assets/'
export const BUILT_DOMAIN = 'jifty-assets'

/**
 * The files of the running build, and through the CAS those of earlier builds. They are served by name, because they
 * refer to each other by name; each name holds a hash of the content.
 */
export class BuiltAssets {
  readonly #current = new Map<string, Asset>()

  constructor(
    private readonly cas: ContentStore,
    private readonly keepSeconds: number,
  ) {}

  /** Returns the path that serves the file. */
  add(name: string, content: Buffer): string {
    const type = contentType(extname(name)) || 'application/octet-stream'
    this.#current.set(name, blobAsset(BUILT_DOMAIN, sha256(content), { content, contentType: type }))
    return BUILT_PREFIX + name
  }

  /** Repeated while the build runs, so that its files expire counting from when it was replaced. */
  async publish(): Promise<void> {
    const failures: Error[] = []
    for (const [name, asset] of this.#current) {
      try {
        await this.cas.publish(BUILT_DOMAIN, name, await asset.read(), {
          contentType: asset.type,
          expiresIn: this.keepSeconds,
        })
      } catch (cause) {
        // Each further file would wait for the same store.
        if (cause instanceof OutageError) throw cause
        failures.push(new Error(`${name}: ${messageOf(cause)}`, { cause }))
      }
    }
    if (failures.length > 0) throw new AggregateError(failures, failures.map(({ message }) => message).join(' '))
  }

  async find(name: string): Promise<Asset | undefined> {
    return this.#current.get(name) ?? this.cas.assetByName(BUILT_DOMAIN, name)
  }
}
