// Opens the stores and the bus transport that the settings name.

import { join } from 'node:path'
import type memjs from 'memjs'
import type { Logger } from 'pino'
import { CachedBackend } from '../assets/cached-backend.js'
import type { CasStore } from '../assets/cas-store.js'
import { DatabaseBackend } from '../assets/database-backend.js'
import { DiskBackend } from '../assets/disk-backend.js'
import { MemoryStore } from '../assets/memory-store.js'
import { RecordStore } from '../assets/record-store.js'
import { type Cache, MemcachedCache, RedisCache } from '../assets/remote-backends.js'
import { DiskStore } from '../attachments/disk-store.js'
import type { FileStore } from '../attachments/file-store.js'
import { S3Store } from '../attachments/s3-store.js'
import type { Transport } from '../bus/bus.js'
import { RedisTransport } from '../bus/redis.js'
import type { Database } from '../db/database.js'
import { loadDriver } from '../db/engine.js'
import { Entries } from '../db/entries.js'
import { UsageError } from '../support/errors.js'
import type { Settings } from './config.js'
import { connectRedis } from './redis-client.js'

const isRedis = (url: string): boolean => /^rediss?:\/\//.test(url) && URL.canParse(url)

function openCache(url: string, seconds: number, log: Logger): Cache {
  if (isRedis(url)) return new RedisCache(() => connectRedis(url, seconds, log, { maxRetriesPerRequest: 3 }), seconds)
  if (!/^memcached?:\/\//.test(url))
    throw new UsageError('stores.cas must be disk, memory, or a URL that starts with redis:// or memcache://.')
  const loadFactory = async (): Promise<() => memjs.Client> => {
    const { default: driver } = await loadDriver<{ default: typeof memjs }>('memjs', 'memcached')
    // Its own time-outs and retries are put out of reach, because they can throw in a listener.
    return () =>
      driver.Client.create(url.replace(/^\w+:\/\/|\/$/g, ''), { timeout: 86_400, retries: 1, logger: { log() {} } })
  }
  return new MemcachedCache(loadFactory, seconds)
}

export function openCasStore(
  { stores: { cas }, varDir, name, timeouts }: Settings,
  log: Logger,
  db: Database,
): CasStore {
  if (cas === 'memory') return new MemoryStore()
  const disk = new DiskBackend(join(varDir, 'cas'))
  if (cas === 'disk') return new RecordStore(disk)
  const database = db.dialect === 'postgres' ? new DatabaseBackend(db, new Entries(db)) : undefined
  return new RecordStore(new CachedBackend(openCache(cas, timeouts.storeSeconds, log), disk, database, name))
}

export function openFileStore({ stores: { files }, varDir, timeouts }: Settings): FileStore {
  return files === 'disk' ? new DiskStore(join(varDir, 'files')) : new S3Store(files, timeouts.storeSeconds)
}

export function openTransport(
  { stores: { bus }, name, timeouts }: Settings,
  log: Logger,
  viaDatabase: Transport,
): Transport {
  if (bus === 'database') return viaDatabase
  if (!isRedis(bus)) throw new UsageError('stores.bus, or REDIS_URL, must be a URL that starts with redis://.')
  return new RedisTransport(
    () => connectRedis(bus, timeouts.storeSeconds, log, { autoResubscribe: false, maxRetriesPerRequest: 10 }),
    // Channels are shared by all of a Redis server's databases, so the app's name keeps apps apart.
    `jifty:${name}`,
    (err) => log.error({ err }, 'Events from other processes are not being heard'),
  )
}
