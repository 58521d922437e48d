// Opens the CAS store and the bus transport that the settings name.
import { join } from 'node:path'
import type { Redis } from 'ioredis'
import type memjs from 'memjs'
import type { Logger } from 'pino'
import type { CasStore } from '../assets/cas-store.js'
import { DiskBackend } from '../assets/disk-backend.js'
import { MemoryStore } from '../assets/memory-store.js'
import { RecordStore } from '../assets/record-store.js'
import { MemcachedBackend, RedisBackend } from '../assets/remote-backends.js'
import type { Transport } from '../bus/bus.js'
import { RedisTransport } from '../bus/redis.js'
import { loadDriver } from '../db/engine.js'
import { UsageError } from '../support/errors.js'
import type { Settings } from './config.js'

const REDIS = /^rediss?:\/\//

async function connectRedis(url: string, log: Logger, options: object): Promise<Redis> {
  const { Redis } = await loadDriver<typeof import('ioredis')>('ioredis', 'Redis')
  const client = new Redis(url, { retryStrategy: (attempt) => Math.min(attempt * 100, 1000), ...options })
  let isReported = false
  client.on('ready', () => (isReported = false))
  return client.on('error', (err) => {
    if (!isReported) log.warn({ err }, 'Redis is out of reach; reconnecting')
    isReported = true
  })
}

async function connectMemcached(url: string): Promise<memjs.Client> {
  const { default: driver } = await loadDriver<{ default: typeof memjs }>('memjs', 'memcached')
  return driver.Client.create(url.replace(/^\w+:\/\/|\/$/g, ''), { timeout: 5, logger: { log() {} } })
}

export function openCasStore({ stores: { cas }, varDir }: Pick<Settings, 'stores' | 'varDir'>, log: Logger): CasStore {
  if (cas === 'memory') return new MemoryStore()
  if (cas === 'disk') return new RecordStore(new DiskBackend(join(varDir, 'cas')))
  if (REDIS.test(cas))
    return new RecordStore(new RedisBackend(() => connectRedis(cas, log, { maxRetriesPerRequest: 3 })))
  if (/^memcached?:\/\//.test(cas)) return new RecordStore(new MemcachedBackend(() => connectMemcached(cas)))
  throw new UsageError('stores.cas must be disk, memory, or a URL that starts with redis:// or memcache://.')
}

export function openTransport(
  { stores: { bus }, name }: Pick<Settings, 'stores' | 'name'>,
  log: Logger,
  viaDatabase: Transport,
): Transport {
  if (bus === 'database') return viaDatabase
  // Channels are shared by all of a Redis server's databases, so the app's name keeps apps apart.
  if (REDIS.test(bus))
    return new RedisTransport(
      () => connectRedis(bus, log, { autoResubscribe: false, maxRetriesPerRequest: 60 }),
      `jifty:${name}`,
    )
  throw new UsageError('stores.bus, or REDIS_URL, must be a URL that starts with redis://.')
}
