import { type EventBus, GAP } from '../bus/bus.js'
import { type SignedSubs, topicsOf } from '../regions/subscriptions.js'
import { SESSION_ENDED } from '../session/session.js'
import type { Signer } from '../session/signer.js'
import { Audience, type Stage } from './audience.js'
import type { Venue, Viewer } from './viewer.js'

const RENDERS_AT_ONCE = 8
const SESSION_OVER = 4001

/** Keeps track of who watches what, and hands bus events to their audiences. */
export class Hub implements Venue, Stage {
  readonly viewers = new Set<Viewer>()
  readonly #shared = new Map<string, Audience>()
  readonly #topics = new Map<string, { audiences: Set<Audience>; stop(): void }>()
  readonly #queue = new Set<() => void>()
  #rendering = 0
  #stopListening: Array<() => void> = []

  constructor(
    private readonly bus: EventBus,
    private readonly signer: Signer,
  ) {}

  add(viewer: Viewer): void {
    if (this.viewers.add(viewer).size > 1) return
    this.#stopListening = [
      this.bus.subscribe(GAP, () => this.#catchUpAll()),
      this.bus.subscribe<string>(SESSION_ENDED, (id) => this.#endSession(id)),
    ]
  }

  remove(viewer: Viewer): void {
    for (const token of [...viewer.audiences.keys()]) viewer.forget(token)
    this.viewers.delete(viewer)
    if (this.viewers.size === 0) for (const stop of this.#stopListening.splice(0)) stop()
  }

  /** Each viewer starts in an audience of their own, so that the page's guards see each of them. */
  join(viewer: Viewer, token: string): void {
    const subs = this.signer.verify<{ subs?: SignedSubs }>('region', token)?.subs
    if (subs === undefined) {
      viewer.refuse(token)
      return
    }
    const audience = new Audience(token, viewer.url, topicsOf(subs), this)
    audience.viewers.add(viewer)
    viewer.audiences.set(token, audience)
    for (const topic of audience.topics) this.#listen(topic).add(audience)
    // Listening starts before the render, so no event can fall between them.
    void this.bus.ready().then(() => audience.catchUp())
  }

  leave(viewer: Viewer, audience: Audience): void {
    audience.viewers.delete(viewer)
    if (audience.viewers.size > 0) return
    if (audience.key !== undefined) this.#shared.delete(audience.key)
    for (const topic of audience.topics) {
      const listening = this.#topics.get(topic)
      if (!listening?.audiences.delete(audience) || listening.audiences.size > 0) continue
      listening.stop()
      this.#topics.delete(topic)
    }
  }

  share(audience: Audience): void {
    const [viewer] = audience.viewers
    if (viewer === undefined) return
    // A rule or a region may go by a cookie of the app's own, or by the language.
    const { cookie, authorization, host, 'accept-language': language } = viewer.caller.headers
    const key = JSON.stringify([audience.token, audience.url, cookie, authorization, host, language])
    const existing = this.#shared.get(key)
    if (existing) {
      existing.viewers.add(viewer)
      viewer.audiences.delete(audience.token)
      viewer.audiences.set(existing.token, existing)
      this.leave(viewer, audience)
    } else {
      audience.key = key
      this.#shared.set(key, audience)
    }
  }

  async whenFree<T>(work: () => Promise<T>): Promise<T> {
    if (this.#rendering < RENDERS_AT_ONCE) this.#rendering++
    else await new Promise<void>((resolve) => this.#queue.add(resolve))
    try {
      return await work()
    } finally {
      const [next] = this.#queue
      // Ordinary requests get their turn between renders.
      if (next && this.#queue.delete(next)) setImmediate(next)
      else this.#rendering--
    }
  }

  #listen(topic: string): Set<Audience> {
    let listening = this.#topics.get(topic)
    if (listening === undefined) {
      const audiences = new Set<Audience>()
      const stop = this.bus.subscribe(topic, (data) => {
        for (const audience of audiences) audience.hear({ topic, data })
      })
      listening = { audiences, stop }
      this.#topics.set(topic, listening)
    }
    return listening.audiences
  }

  #catchUpAll(): void {
    for (const { audiences } of this.#topics.values()) for (const audience of audiences) audience.catchUp()
  }

  #endSession(id: string): void {
    for (const { ws, sessionId } of this.viewers) if (sessionId === id) ws.close(SESSION_OVER, 'The session has ended.')
  }
}
