import { type EventBus, GAP } from '../bus/bus.js'
import { type SignedSubs, topicsOf } from '../regions/subscriptions.js'
import { SESSION_ENDED } from '../session/session.js'
import type { Signer } from '../session/signer.js'
import { PushGroup, type Stage } from './push-group.js'
import type { Venue, Viewer } from './viewer.js'

const RENDERS_AT_ONCE = 8
const SESSION_OVER = 4001

/** Keeps track of who watches what, and hands bus events to their groups. */
export class Hub implements Venue, Stage {
  readonly viewers = new Set<Viewer>()
  readonly #shared = new Map<string, PushGroup>()
  readonly #topics = new Map<string, { groups: Set<PushGroup>; stop(): void }>()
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
    for (const token of [...viewer.groups.keys()]) viewer.forget(token)
    this.viewers.delete(viewer)
    if (this.viewers.size === 0) for (const stop of this.#stopListening.splice(0)) stop()
  }

  /** Each viewer starts in a group of their own, so that the page's guards see each of them. */
  join(viewer: Viewer, token: string): void {
    const subs = this.signer.verify<{ subs?: SignedSubs }>('region', token)?.subs
    if (subs === undefined) {
      viewer.refuse(token)
      return
    }
    const group = new PushGroup(token, viewer.url, topicsOf(subs), this)
    group.viewers.add(viewer)
    viewer.groups.set(token, group)
    for (const topic of group.topics) this.#listen(topic).add(group)
    // Listening starts before the render, so no event can fall between them.
    void this.bus.ready().then(() => group.catchUp())
  }

  leave(viewer: Viewer, group: PushGroup): void {
    group.viewers.delete(viewer)
    if (group.viewers.size > 0) return
    if (group.key !== undefined) this.#shared.delete(group.key)
    for (const topic of group.topics) {
      const listening = this.#topics.get(topic)
      if (!listening?.groups.delete(group) || listening.groups.size > 0) continue
      listening.stop()
      this.#topics.delete(topic)
    }
  }

  share(group: PushGroup): void {
    const [viewer] = group.viewers
    if (viewer === undefined) return
    // A rule or a region may go by a cookie of the app's own, or by the language.
    const { cookie, authorization, host, 'accept-language': language } = viewer.handshake.headers
    const key = JSON.stringify([group.token, group.url, cookie, authorization, host, language])
    const existing = this.#shared.get(key)
    if (existing) {
      existing.viewers.add(viewer)
      viewer.groups.delete(group.token)
      viewer.groups.set(existing.token, existing)
      this.leave(viewer, group)
    } else {
      group.key = key
      this.#shared.set(key, group)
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

  #listen(topic: string): Set<PushGroup> {
    let listening = this.#topics.get(topic)
    if (listening === undefined) {
      const groups = new Set<PushGroup>()
      const stop = this.bus.subscribe(topic, (data) => {
        for (const group of groups) group.hear({ topic, data })
      })
      listening = { groups, stop }
      this.#topics.set(topic, listening)
    }
    return listening.groups
  }

  #catchUpAll(): void {
    for (const { groups } of this.#topics.values()) for (const group of groups) group.catchUp()
  }

  #endSession(id: string): void {
    for (const { ws, sessionId } of this.viewers) if (sessionId === id) ws.close(SESSION_OVER, 'The session has ended.')
  }
}
