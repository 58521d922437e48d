import type { Socket } from 'node:net'
import type { Redis } from 'ioredis'
import type { Client } from 'memjs'
import { describeBytes } from '../http/body.js'
import { within } from '../support/deadline.js'
import { messageOf, OutageError } from '../support/errors.js'

/** Holds records by any key, and may lose them. It drops expired ones by itself. */
export interface Cache {
  readonly mostBytes: number
  read(key: string): Promise<Buffer | undefined>
  write(key: string, record: Buffer, expires: number): Promise<void>
  close(): Promise<void>
}

/** memcached reads a lifetime longer than this as a date. */
const MEMCACHED_SECONDS = 30 * 86_400

/** Keeps only the message of a failure: a driver's error may hold the whole content. */
function answerOf<T>(store: string, seconds: number, answer: Promise<T>): Promise<T> {
  const late = (): Error => new Error(`no answer within ${seconds} s. The limit is timeouts.storeSeconds.`)
  return within(seconds, answer, late).catch((error) =>
    Promise.reject(new OutageError(`${store} failed: ${messageOf(error)}`)),
  )
}

/** Connects on first use. */
export class RedisCache implements Cache {
  readonly mostBytes = 512 * 2 ** 20
  #connecting: Promise<Redis> | undefined

  constructor(
    private readonly connect: () => Promise<Redis>,
    private readonly seconds: number,
  ) {}

  async read(key: string): Promise<Buffer | undefined> {
    return (await this.#ask((client) => client.getBuffer(key))) ?? undefined
  }

  async write(key: string, record: Buffer, expires: number): Promise<void> {
    const lifetime = Math.max(1, Math.ceil(expires - Date.now()))
    await this.#ask((client) =>
      Number.isFinite(expires) ? client.set(key, record, 'PX', lifetime) : client.set(key, record),
    )
  }

  async close(): Promise<void> {
    ;(await this.#connecting?.catch(() => undefined))?.disconnect()
  }

  async #ask<T>(question: (client: Redis) => Promise<T>): Promise<T> {
    this.#connecting ??= this.connect()
    return answerOf('Redis', this.seconds, question(await this.#connecting))
  }
}

/** What memjs keeps for each server. It has no public way to hear of a closed connection. */
type MemjsServer = { _socket?: Socket; error(reason: Error): void }
const serversOf = (client: Client): MemjsServer[] => client.servers as unknown as MemjsServer[]

/**
 * memjs forgets the requests of a connection that closes, and would splice half a reply into the next. So a client is
 * used only until its first failure.
 */
export class MemcachedCache implements Cache {
  // An item may be 1 MB, less its key and memcached's own header.
  readonly mostBytes = 2 ** 20 - 512
  #client: Client | undefined
  readonly #watched = new WeakSet<Socket>()

  constructor(
    private readonly loadFactory: () => Promise<() => Client>,
    private readonly seconds: number,
  ) {}

  async read(key: string): Promise<Buffer | undefined> {
    return (await this.#ask((client) => client.get(key))).value ?? undefined
  }

  async write(key: string, record: Buffer, expires: number): Promise<void> {
    if (record.length > this.mostBytes) {
      throw new Error(
        `This content has ${describeBytes(record.length)}, and memcached holds at most 1 MB an item. Keep the CAS in Redis or on disk.`,
      )
    }
    const seconds = Math.max(1, Math.ceil((expires - Date.now()) / 1000))
    const lifetime = !Number.isFinite(expires) ? 0 : seconds > MEMCACHED_SECONDS ? Math.ceil(expires / 1000) : seconds
    await this.#ask((client) => client.set(key, record, { expires: lifetime }))
  }

  async close(): Promise<void> {
    if (this.#client) this.#drop(this.#client)
  }

  async #ask<T>(question: (client: Client) => Promise<T>): Promise<T> {
    const create = await this.loadFactory()
    this.#client ??= create()
    const client = this.#client
    const answer = question(client)
    for (const { _socket: socket } of serversOf(client))
      if (socket && !this.#watched.has(socket)) this.#watched.add(socket.once('close', () => this.#drop(client)))
    return answerOf('memcached', this.seconds, answer).catch((error) => {
      this.#drop(client)
      throw error
    })
  }

  #drop(client: Client): void {
    if (this.#client === client) this.#client = undefined
    for (const server of serversOf(client)) server.error(new Error('the connection was closed.'))
  }
}
