import { isIP } from 'node:net'
import type { Redis, RedisOptions } from 'ioredis'
import type { Logger } from 'pino'
import { loadDriver } from '../db/engine.js'
import { messageOf } from '../support/errors.js'

/** A client that reconnects by itself, also when its server has been silent for `seconds`. */
export async function connectRedis(url: string, seconds: number, log: Logger, options: RedisOptions): Promise<Redis> {
  const { Redis } = await loadDriver<typeof import('ioredis')>('ioredis', 'Redis')
  const { protocol, hostname } = new URL(url)
  // Hosts that serve many customers from one address pick the certificate by this name.
  const hasName = protocol === 'rediss:' && !isIP(hostname.replace(/^\[|]$/g, ''))
  const client = new Redis(url, {
    retryStrategy: (attempt) => Math.min(attempt * 100, 1000),
    ...(seconds > 0 && { socketTimeout: seconds * 1000, connectTimeout: seconds * 1000 }),
    ...(hasName && { tls: { servername: hostname } }),
    ...(options as object),
  })
  let isReported = false
  client.on('ready', () => (isReported = false))
  // Only the message: the error also holds the command, which may be a password or a whole file.
  return client.on('error', (error) => {
    if (!isReported) log.warn(`Redis is out of reach; reconnecting. ${messageOf(error)}`)
    isReported = true
  })
}
