import type { Redis } from 'ioredis'
import type { Client } from 'memjs'
import { describeBytes } from '../http/body.js'
import type { RecordBackend } from './record-store.js'

const PREFIX = 'jifty:cas:'
// An item may be 1 MB, less its key and memcached's own header.
const MEMCACHED_BYTES = 2 ** 20 - 512
/** memcached reads a lifetime longer than this as a date. */
const MEMCACHED_SECONDS = 30 * 86_400

/** Connects on first use. The server drops expired records by itself. */
abstract class RemoteBackend<Connection> {
  protected connecting: Promise<Connection> | undefined

  constructor(private readonly connect: () => Promise<Connection>) {}

  protected client(): Promise<Connection> {
    this.connecting ??= this.connect()
    return this.connecting
  }

  async sweep(): Promise<void> {}
}

export class RedisBackend extends RemoteBackend<Redis> implements RecordBackend {
  async read(id: string): Promise<Buffer | undefined> {
    return (await (await this.client()).getBuffer(PREFIX + id)) ?? undefined
  }

  async write(id: string, record: Buffer, expires: number): Promise<void> {
    const client = await this.client()
    await (Number.isFinite(expires)
      ? client.set(PREFIX + id, record, 'PX', Math.max(1, Math.ceil(expires - Date.now())))
      : client.set(PREFIX + id, record))
  }

  async close(): Promise<void> {
    ;(await this.connecting?.catch(() => undefined))?.disconnect()
  }
}

export class MemcachedBackend extends RemoteBackend<Client> implements RecordBackend {
  async read(id: string): Promise<Buffer | undefined> {
    return (await (await this.client()).get(PREFIX + id)).value ?? undefined
  }

  async write(id: string, record: Buffer, expires: number): Promise<void> {
    if (record.length > MEMCACHED_BYTES) {
      throw new Error(
        `This content has ${describeBytes(record.length)}, and memcached holds at most 1 MB an item. Keep the CAS in Redis or on disk.`,
      )
    }
    const seconds = Math.max(1, Math.ceil((expires - Date.now()) / 1000))
    const lifetime = !Number.isFinite(expires) ? 0 : seconds > MEMCACHED_SECONDS ? Math.ceil(expires / 1000) : seconds
    await (await this.client()).set(PREFIX + id, record, { expires: lifetime })
  }

  async close(): Promise<void> {
    ;(await this.connecting?.catch(() => undefined))?.close()
  }
}
