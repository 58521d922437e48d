import { BUILT_DOMAIN } from './built-assets.js'
import type { DatabaseBackend } from './database-backend.js'
import type { DiskBackend } from './disk-backend.js'
import { decodeRecord, type RecordBackend, sha256 } from './record-store.js'
import type { Cache } from './remote-backends.js'

/** For built assets, whose names hold their hash. Older records of every domain are here too. */
const COMMON_PREFIX = 'jifty:cas:'

const isBuiltAsset = (id: string): boolean => id.startsWith(`${BUILT_DOMAIN}.`)

/**
 * Redis or memcached, in front of copies that cannot be evicted: one on this machine's disk and, with PostgreSQL, one
 * that every machine can reach.
 */
export class CachedBackend implements RecordBackend {
  readonly #ownPrefix: string

  constructor(
    private readonly cache: Cache,
    private readonly disk: DiskBackend,
    private readonly database: DatabaseBackend | undefined,
    appName: string,
  ) {
    this.#ownPrefix = `${COMMON_PREFIX}${sha256(appName).slice(0, 16)}:`
  }

  async read(id: string): Promise<Buffer | undefined> {
    try {
      return (await this.#readShared(id)) ?? (await this.disk.read(id))
    } catch (error) {
      // Content never changes, so any copy will do. The disk's copy of a name may be out of date.
      const copy = id.endsWith('.blob') && ((await this.disk.read(id)) ?? (await this.#databaseFor(id)?.read(id)))
      if (copy) return copy
      throw error
    }
  }

  async write(id: string, record: Buffer, expires: number): Promise<void> {
    const database = this.#databaseFor(id)
    await this.cache.write(this.#keyOf(id), record, expires)
    await database?.write(id, record, expires)
    // A machine may have no disk to write to. Built assets are published again every hour.
    const isSpare = database !== undefined || isBuiltAsset(id)
    await this.disk.write(id, record).catch((error) => isSpare || Promise.reject(error))
  }

  async sweep(): Promise<void> {
    await this.disk.sweep()
    await this.disk.handOver(this.database ? 'database' : 'cache', (id) => this.#share(id))
  }

  close(): Promise<void> {
    return this.cache.close()
  }

  #keyOf(id: string): string {
    return (isBuiltAsset(id) ? COMMON_PREFIX : this.#ownPrefix) + id
  }

  #databaseFor(id: string): DatabaseBackend | undefined {
    return isBuiltAsset(id) ? undefined : this.database
  }

  async #readShared(id: string): Promise<Buffer | undefined> {
    const cached = await this.cache.read(this.#keyOf(id))
    if (cached || isBuiltAsset(id)) return cached
    return (await this.database?.read(id)) ?? this.cache.read(COMMON_PREFIX + id)
  }

  /** Gives the other machines a record that was published before there were any. */
  async #share(id: string): Promise<void> {
    const shared = await this.#readShared(id)
    const record = shared ?? (await this.disk.read(id))
    if (record === undefined) return
    const { expires } = decodeRecord(record)
    const database = this.#databaseFor(id)
    if (database) await database.write(id, record, expires, 'add')
    else if (!shared && record.length <= this.cache.mostBytes) await this.cache.write(this.#keyOf(id), record, expires)
  }
}
