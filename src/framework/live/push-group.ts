import { setTimeout as delay } from 'node:timers/promises'
import { Reads, trackReads, type Watch } from '../bus/reads.js'
import type { Semaphore } from '../support/semaphore.js'
import type { ModelChanges } from './model-changes.js'
import { type BusEvent, SocketRequest } from './socket-request.js'
import type { Viewer } from './viewer.js'

export interface PushGroupOptions {
  token: string
  url: string
  topics: ReadonlySet<string>
  /** Those of them that have its own region rendered. */
  refreshesOn: readonly string[]
  /** Given if it is for a live region. */
  changes: ModelChanges | undefined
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

/** If they cannot be worked out, every write counts. */
const watchesOf = async (reads: Reads | undefined): Promise<Watch[] | undefined> =>
  reads ? reads.watches().catch(() => undefined) : []

/** The viewers of one subscription who get the same render: one signed-in viewer, or any number of anonymous ones. */
export class PushGroup {
  readonly viewers = new Set<Viewer>()
  /** Set once it is open to further viewers. */
  key: string | undefined
  #events: BusEvent[] = []
  #catchesUp = false
  #changedModel: string | undefined
  #isRunning = false
  /** The digest of what each viewer was last sent, and whether a render has been kept from them since. */
  readonly #sent = new WeakMap<Viewer, { digest: string | undefined; wasSpared: boolean }>()

  constructor(readonly options: PushGroupOptions) {}

  hear(event: BusEvent): void {
    // Past the limit the queue is given up for one fresh rendering, so that memory stays bounded.
    if (this.#events.push(event) > MOST_WAITING_EVENTS) {
      this.#events = [event]
      this.#catchesUp = true
    }
    void this.#run()
  }

  noteChange(model: string): void {
    this.#changedModel = model
    void this.#run()
  }

  /** The viewer's page has fetched something by itself, so it may no longer show what it was last sent. */
  doubt(viewer: Viewer): void {
    const { wasSpared } = this.#sent.get(viewer) ?? {}
    this.#sent.delete(viewer)
    if (wasSpared) this.catchUp()
  }

  catchUp(): void {
    this.#catchesUp = true
    void this.#run()
  }

  get #hasWork(): boolean {
    return this.viewers.size > 0 && (this.#catchesUp || this.#events.length > 0 || this.#changedModel !== undefined)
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
      if (this.viewers.size > 0) await delay(retryMs ?? PAUSE_MS, undefined, { ref: false })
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
    const events = this.#events.splice(0)
    const socketRequest = new SocketRequest({
      kind: 'push',
      token: this.options.token,
      events,
      catchesUp: this.#catchesUp,
      changedModel: this.#changedModel,
    })
    const { changes, url } = this.options
    const rendersAfresh =
      this.#catchesUp ||
      this.#changedModel !== undefined ||
      events.some(({ topic }) => this.options.refreshesOn.includes(topic))
    this.#catchesUp = false
    this.#changedModel = undefined
    if (viewer === undefined) return undefined
    // This may have been set off by a write in another push, whose reads are not these.
    const reads = changes && rendersAfresh ? new Reads() : undefined
    if (reads) changes?.beforeRender(this)
    await trackReads(reads, () => socketRequest.run(viewer.handshake, url))
    if (reads) changes?.afterRender(this, await watchesOf(reads), await watchesOf(reads.nested))
    return socketRequest
  }

  #deliver({ frames, digest, isShareable }: SocketRequest): void {
    for (const viewer of this.viewers) {
      const wasSpared = digest !== undefined && digest === this.#sent.get(viewer)?.digest
      this.#sent.set(viewer, { digest, wasSpared })
      if (frames === undefined) this.options.onRefused(viewer, this.options.token)
      else if (!wasSpared) for (const frame of frames) viewer.send(frame)
    }
    if (isShareable && this.key === undefined && !this.#hasWork) this.options.onShareable(this)
  }
}
