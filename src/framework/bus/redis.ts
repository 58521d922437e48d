import { randomUUID } from 'node:crypto'
import type { Redis } from 'ioredis'
import type { Transport } from './bus.js'

const WAIT_MS = 1000

function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms)
    work.then(() => resolve(), reject).finally(() => clearTimeout(timer))
  })
}

/** While Redis is away its client queues events and reconnects by itself; nobody waits for that. */
export class RedisTransport implements Transport {
  readonly #sender = randomUUID()
  #publisher: Promise<Redis> | undefined
  #subscriber: Promise<Redis> | undefined

  constructor(
    private readonly connect: () => Promise<Redis>,
    private readonly channel: string,
  ) {}

  async send(message: string): Promise<void> {
    this.#publisher ??= this.connect()
    await atMost(WAIT_MS, (await this.#publisher).publish(this.channel, this.#sender + message))
  }

  async listen(onMessage: (message: string) => void, onGap: () => void): Promise<void> {
    if (this.#subscriber) return
    this.#subscriber = this.connect()
    const client = await this.#subscriber
    let isLate = false
    client.on(
      'message',
      (_channel, text) => text.startsWith(this.#sender) || onMessage(text.slice(this.#sender.length)),
    )
    const subscribed = new Promise((resolve) => {
      client.on('ready', () =>
        client.subscribe(this.channel).then(
          () => resolve(isLate && onGap()),
          () => undefined,
        ),
      )
    })
    await atMost(WAIT_MS, subscribed)
    isLate = true
  }

  pause(): void {}

  async close(): Promise<void> {
    for (const pending of [this.#publisher, this.#subscriber]) (await pending?.catch(() => undefined))?.disconnect()
  }
}
