import { type EventBus, GAP } from '../bus/bus.js'
import { MODEL_TOPIC } from '../bus/reads.js'
import { isLive, type SignedSubs, topicsOf } from '../regions/subscriptions.js'
import { SESSION_ENDED } from '../session/session.js'
import type { Signer } from '../session/signer.js'
import { Semaphore } from '../support/semaphore.js'
import { ModelChanges } from './model-changes.js'
import { PushGroup } from './push-group.js'
import type { Viewer } from './viewer.js'

const RENDERS_AT_ONCE = 8
const SESSION_OVER = 4001

/** Keeps track of who watches what, and hands bus events to their groups. */
export class Hub {
  /** Each viewer's groups, by token. */
  readonly #watching = new Map<Viewer, Map<string, PushGroup>>()
  readonly #shared = new Map<string, PushGroup>()
  readonly #topics = new Map<string, { groups: Set<PushGroup>; stop(): void }>()
  readonly #renderSlots = new Semaphore(RENDERS_AT_ONCE)
  readonly #changes = new ModelChanges()
  #stopListening: Array<() => void> = []

  constructor(
    private readonly bus: EventBus,
    private readonly signer: Signer,
  ) {}

  get viewers(): Iterable<Viewer> {
    return this.#watching.keys()
  }

  add(viewer: Viewer): void {
    if (this.#watching.set(viewer, new Map()).size > 1) return
    this.#stopListening = [
      this.#changes.listenTo(this.bus),
      this.bus.subscribe(GAP, () => this.#catchUpAll()),
      this.bus.subscribe<string>(SESSION_ENDED, (id) => this.#endSession(id)),
    ]
  }

  remove(viewer: Viewer): void {
    for (const token of this.#watching.get(viewer)?.keys() ?? []) this.#leave(viewer, token)
    this.#watching.delete(viewer)
    if (this.#watching.size === 0) for (const stop of this.#stopListening.splice(0)) stop()
  }

  /** Makes these a viewer's subscriptions, in place of those that it had. */
  readonly watch = (viewer: Viewer, url: string, tokens: ReadonlySet<string>): void => {
    const groups = this.#watching.get(viewer)
    if (groups === undefined) return
    for (const [token, group] of groups) if (url !== group.options.url || !tokens.has(token)) this.#leave(viewer, token)
    for (const group of groups.values()) group.doubt(viewer)
    const added = [...tokens].filter((token) => !groups.has(token))
    if (viewer.spend(added.length)) for (const token of added) this.#join(viewer, url, token)
  }

  /** Each viewer starts in a group of their own, so that the page's guards see each of them. */
  #join(viewer: Viewer, url: string, token: string): void {
    const subs = this.signer.verify<{ subs?: SignedSubs }>('region', token)?.subs
    if (subs === undefined) {
      viewer.refuse(token)
      return
    }
    const topics = topicsOf(subs)
    const group = new PushGroup({
      token,
      url,
      topics,
      refreshesOn: subs.refresh,
      changes: isLive(subs) ? this.#changes : undefined,
      renderSlots: this.#renderSlots,
      onShareable: this.#share,
      onRefused: this.#refuse,
    })
    this.#enter(viewer, group)
    for (const topic of topics) this.#listen(topic).add(group)
    // Listening starts before the render, so no event can fall between them.
    void this.bus.ready().then(() => group.catchUp())
  }

  #enter(viewer: Viewer, group: PushGroup): void {
    group.viewers.add(viewer)
    this.#watching.get(viewer)?.set(group.options.token, group)
  }

  #leave(viewer: Viewer, token: string): void {
    const groups = this.#watching.get(viewer)
    const group = groups?.get(token)
    groups?.delete(token)
    group?.viewers.delete(viewer)
    if (group?.viewers.size === 0) this.#dissolve(group)
  }

  #dissolve(group: PushGroup): void {
    this.#changes.forget(group)
    if (group.key !== undefined) this.#shared.delete(group.key)
    for (const topic of group.options.topics) {
      const listening = this.#topics.get(topic)
      if (!listening?.groups.delete(group) || listening.groups.size > 0) continue
      listening.stop()
      this.#topics.delete(topic)
    }
  }

  readonly #refuse = (viewer: Viewer, token: string): void => {
    viewer.refuse(token)
    this.#leave(viewer, token)
  }

  /** Lets the viewer of a new group join others who must see the same. */
  readonly #share = (group: PushGroup): void => {
    const [viewer] = group.viewers
    if (viewer === undefined) return
    const { token, url } = group.options
    // A rule or a region may go by a cookie of the app's own, or by the language.
    const { cookie, authorization, host, 'accept-language': language } = viewer.handshake.headers
    const key = JSON.stringify([token, url, cookie, authorization, host, language])
    const existing = this.#shared.get(key)
    if (existing) {
      this.#leave(viewer, token)
      this.#enter(viewer, existing)
    } else {
      group.key = key
      this.#shared.set(key, group)
    }
  }

  #listen(topic: string): Set<PushGroup> {
    let listening = this.#topics.get(topic)
    if (listening === undefined) {
      const groups = new Set<PushGroup>()
      const stop = this.bus.subscribe(topic, (data) => {
        // A model's event holds rows that the viewer may not read.
        for (const group of groups) group.hear({ topic, data: topic.startsWith(MODEL_TOPIC) ? null : data })
      })
      listening = { groups, stop }
      this.#topics.set(topic, listening)
    }
    return listening.groups
  }

  #catchUpAll(): void {
    for (const groups of this.#watching.values()) for (const group of groups.values()) group.catchUp()
  }

  #endSession(id: string): void {
    for (const { ws, sessionId } of this.viewers) if (sessionId === id) ws.close(SESSION_OVER, 'The session has ended.')
  }
}
