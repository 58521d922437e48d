import { waitAtMost } from '../support/deadline.js'

/** Carries events to every process of the app, and to scripts. */
export interface Bus {
  /** Sends JSON data to a topic's listeners. Inside a transaction it goes out after the commit, or never. */
  publish(topic: string, data?: unknown): Promise<void>
  /** Listens to a topic. Returns the function that stops listening. */
  subscribe<T = unknown>(topic: string, listener: (data: T) => unknown): () => void
}

/** Reaches the other processes. It never hands a process its own messages. */
export interface Transport {
  send(message: string): Promise<void>
  /** Resolves once listening. `onGap` is called when messages may have been missed. */
  listen(onMessage: (message: string) => void, onGap: () => void): Promise<void>
  /** Stops listening, if that costs anything while idle. */
  pause(): void
  close(): Promise<void>
}

/** Raised after events may have been missed. */
export const GAP = 'jifty:gap'
const GAP_MESSAGE = JSON.stringify([GAP, null])
const MOST_BYTES = 2 ** 20
const SENDING_SECONDS = 1
const RETRY_MS = 1000

export function checkTopic(topic: unknown): string {
  if (typeof topic === 'string' && /^.{1,200}$/.test(topic)) return topic
  throw new Error(`A topic must be a line of 1 to 200 characters, but this is ${JSON.stringify(topic)?.slice(0, 80)}.`)
}

export class EventBus implements Bus {
  readonly #listeners = new Map<string, Set<(data: never) => unknown>>()
  #listening: Promise<void> | undefined
  /** Whether a message has been on its way for so long that nobody should wait for the next. */
  #isStalled = false
  /** Set while the other processes are still to be told that they have missed something. */
  #gapTimer: NodeJS.Timeout | undefined
  #isClosed = false

  constructor(
    private readonly transport: Transport,
    private readonly afterCommit: (work: () => Promise<void>) => Promise<void>,
    private readonly report: (error: unknown) => void,
  ) {}

  publish(topic: string, data?: unknown): Promise<void> {
    const message = JSON.stringify([checkTopic(topic), data ?? null])
    if (Buffer.byteLength(message) > MOST_BYTES)
      throw new Error(`The event for ${topic} is over 1 MB. Send an id, and let listeners load the rest.`)
    return this.afterCommit(async () => {
      this.#deliver(message)
      await this.#send(message)
    })
  }

  subscribe<T>(topic: string, listener: (data: T) => unknown): () => void {
    const own = (data: T): unknown => listener(data)
    const listeners = this.#listeners.get(checkTopic(topic)) ?? new Set()
    this.#listeners.set(topic, listeners.add(own))
    this.#listening ??= this.transport
      .listen(
        (message) => this.#receive(message),
        () => this.#deliver(GAP_MESSAGE),
      )
      .catch(this.report)
    return () => {
      if (listeners.delete(own) && listeners.size === 0) this.#listeners.delete(topic)
      if (this.#listeners.size > 0) return
      this.transport.pause()
      this.#listening = undefined
    }
  }

  /** Listens to every topic of the form `prefix/name`. The prefix ends in its only slash. */
  subscribeBelow(prefix: string, listener: (name: string, data: unknown) => unknown): () => void {
    return this.subscribe<[string, unknown]>(`${prefix}\0`, ([name, data]) => listener(name, data))
  }

  /** Resolves once events from other processes are being heard. */
  async ready(): Promise<void> {
    await this.#listening
  }

  close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#gapTimer)
    return this.transport.close()
  }

  /** The write that caused the event has been committed, so a failure here must neither fail its request nor hold it up. */
  async #send(message: string): Promise<void> {
    let isSettled = false
    const sending = this.transport
      .send(message)
      .catch((error) => {
        if (this.#gapTimer) return
        this.report(error)
        this.#announceGapLater()
      })
      .finally(() => {
        isSettled = true
        this.#isStalled = false
      })
    if (this.#isStalled) return
    await waitAtMost(SENDING_SECONDS, sending)
    if (!isSettled) this.#isStalled = true
  }

  #announceGapLater(): void {
    const announce = (): void => {
      this.#gapTimer = undefined
      this.transport.send(GAP_MESSAGE).catch(() => this.#gapTimer ?? this.#announceGapLater())
    }
    if (!this.#isClosed) this.#gapTimer = setTimeout(announce, RETRY_MS).unref()
  }

  /** Anyone who can reach Redis can put anything on its channel. */
  #receive(message: string): void {
    try {
      this.#deliver(message)
    } catch {
      this.report(new Error(`A message on the bus is no event: ${JSON.stringify(message.slice(0, 80))}`))
    }
  }

  #deliver(message: string): void {
    const [topic, data] = JSON.parse(message) as [string, never]
    const tell = (key: string, what: unknown): void => {
      for (const listener of [...(this.#listeners.get(key) ?? [])])
        (async () => listener(what as never))().catch(this.report)
    }
    tell(topic, data)
    const nameAt = topic.indexOf('/') + 1
    if (nameAt > 0) tell(`${topic.slice(0, nameAt)}\0`, [topic.slice(nameAt), data])
  }
}
