import { setTimeout as delay } from 'node:timers/promises'
import type { Semaphore } from '../support/semaphore.js'
import { type BusEvent, SocketRequest } from './socket-request.js'
import type { Viewer } from './viewer.js'

export interface PushGroupOptions {
  token: string
  url: string
  topics: ReadonlySet<string>
  /** Limits how many groups render at once. */
  renderSlots: Semaphore
  /** Called once a render has shown that others could be sent the same. */
  onShareable(group: PushGroup): void
  onRefused(viewer: Viewer, token: string): void
}

const MOST_WAITING_EVENTS = 100
/** Events that come within this time of a push go into the next one together. */
const PAUSE_MS = 50
const RETRY_MS = [500, 1000, 2000, 4000, 8000, 16_000]

/** A crash is given up on in the end. An outage is waited out, however long, or the page would never hear again. */
function retryDelay({ hasFailed, metOutage }: SocketRequest, failures: number): number | undefined {
  if (metOutage) return RETRY_MS[failures] ?? RETRY_MS.at(-1)
  return hasFailed ? RETRY_MS[failures] : undefined
}

/** The viewers of one subscription who get the same render: one signed-in viewer, or any number of anonymous ones. */
export class PushGroup {
  readonly viewers = new Set<Viewer>()
  /** Set once it is open to further viewers. */
  key: string | undefined
  #events: BusEvent[] = []
  #catchesUp = false
  #isRunning = false

  constructor(readonly options: PushGroupOptions) {}

  hear(event: BusEvent): void {
    // Past the limit the queue is given up for one fresh rendering, so that memory stays bounded.
    if (this.#events.push(event) > MOST_WAITING_EVENTS) {
      this.#events = [event]
      this.#catchesUp = true
    }
    void this.#run()
  }

  catchUp(): void {
    this.#catchesUp = true
    void this.#run()
  }

  get #hasWork(): boolean {
    return this.viewers.size > 0 && (this.#catchesUp || this.#events.length > 0)
  }

  async #run(): Promise<void> {
    if (this.#isRunning) return
    this.#isRunning = true
    await new Promise(setImmediate)
    for (let failures = 0; this.#hasWork; ) {
      const socketRequest = await this.#renderInTurn()
      const retryMs = socketRequest && retryDelay(socketRequest, failures++)
      if (retryMs === undefined) failures = 0
      if (retryMs !== undefined) this.#catchesUp = true
      else if (socketRequest) this.#deliver(socketRequest)
      if (this.#hasWork || this.viewers.size > 0) await delay(retryMs ?? PAUSE_MS, undefined, { ref: false })
    }
    this.#isRunning = false
  }

  async #renderInTurn(): Promise<SocketRequest | undefined> {
    const release = await this.options.renderSlots.acquire()
    // Ordinary requests get their turn between renders.
    return this.#render().finally(() => setImmediate(release))
  }

  async #render(): Promise<SocketRequest | undefined> {
    const [viewer] = this.viewers
    const socketRequest = new SocketRequest({
      kind: 'push',
      token: this.options.token,
      events: this.#events.splice(0),
      catchesUp: this.#catchesUp,
    })
    this.#catchesUp = false
    return viewer && socketRequest.run(viewer.handshake, this.options.url)
  }

  #deliver({ frames, isShareable }: SocketRequest): void {
    for (const viewer of this.viewers) {
      if (frames === undefined) this.options.onRefused(viewer, this.options.token)
      else for (const frame of frames) viewer.send(frame)
    }
    if (isShareable && this.key === undefined && !this.#hasWork) this.options.onShareable(this)
  }
}
