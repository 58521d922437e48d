import { randomUUID } from 'node:crypto'
import type { Redis } from 'ioredis'
import { waitAtMost } from '../support/deadline.js'
import { messageOf, OutageError } from '../support/errors.js'
import type { Transport } from './bus.js'

const SUBSCRIBING_SECONDS = 1
const CHECK_EVERY_MS = 2000

/** While Redis is away its client queues events and reconnects by itself. */
export class RedisTransport implements Transport {
  readonly #sender = randomUUID()
  #publisher: Promise<Redis> | undefined
  #subscriber: Promise<Redis> | undefined
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly connect: () => Promise<Redis>,
    private readonly channel: string,
    private readonly report: (error: unknown) => void,
  ) {}

  async send(message: string): Promise<void> {
    this.#publisher ??= this.connect()
    await (await this.#publisher).publish(this.channel, this.#sender + message).catch((error) => {
      throw new OutageError(`Redis did not publish to ${this.channel}: ${messageOf(error)}`)
    })
  }

  async listen(onMessage: (message: string) => void, onGap: () => void): Promise<void> {
    if (this.#subscriber) return
    this.#subscriber = this.connect()
    const client = await this.#subscriber
    client.on(
      'message',
      (_channel, text) => text.startsWith(this.#sender) || onMessage(text.slice(this.#sender.length)),
    )
    let isLate = false
    await waitAtMost(
      SUBSCRIBING_SECONDS,
      new Promise((resolve) => this.#staySubscribed(client, () => resolve(isLate && onGap()))),
    )
    isLate = true
  }

  pause(): void {}

  async close(): Promise<void> {
    for (const pending of [this.#publisher, this.#subscriber]) (await pending?.catch(() => undefined))?.disconnect()
    clearInterval(this.#timer)
  }

  #staySubscribed(client: Redis, onSubscribed: () => void): void {
    let state: 'new' | 'subscribed' | 'refused' = 'new'
    const subscribe = async (): Promise<void> => {
      try {
        await client.subscribe(this.channel)
        state = 'subscribed'
        onSubscribed()
      } catch (error) {
        if (state !== 'refused' && client.status === 'ready')
          this.report(new OutageError(`Redis refused a subscription to ${this.channel}: ${messageOf(error)}`))
        state = 'refused'
      }
    }
    // A subscriber only listens, so without a question now and then it would never notice a dead link.
    const check = (): unknown => (state === 'refused' ? subscribe() : client.ping().catch(() => undefined))
    client.on('ready', subscribe)
    this.#timer = setInterval(() => client.status === 'ready' && check(), CHECK_EVERY_MS).unref()
  }
}
