import type { EventBus } from '../bus/bus.js'
import { MODEL_TOPIC, type RowChange, type Watch } from '../bus/reads.js'
import { isRecord } from '../http/body.js'
import { concerns, type ModelEvent, WatchIndex } from './watch-index.js'

interface Watcher {
  noteChange(model: string): void
}

const MOST_MISSED = 200

/** Anyone who can reach Redis can put anything on the bus, and a process of the first release sends no rows. */
function readChanges(data: unknown): RowChange[] | undefined {
  const isRow = (row: unknown): boolean => row === null || isRecord(row)
  const isChange = (change: unknown): boolean =>
    isRecord(change) && isRow(change.before) && isRow(change.after) && Array.isArray(change.columns ?? [])
  return Array.isArray(data) && data.every(isChange) ? data : undefined
}

/** Hands each write to the live regions that it concerns. */
export class ModelChanges {
  readonly #index = new WatchIndex<Watcher>()
  /** What a render has read is known only once it is over, so the events that come meanwhile wait here. */
  readonly #missed = new Map<Watcher, ModelEvent[]>()

  /** Returns the function that stops. */
  listenTo(bus: EventBus): () => void {
    return bus.subscribeBelow(MODEL_TOPIC, (model, data) => {
      const event = { model, changes: readChanges(data) }
      for (const events of this.#missed.values()) if (events.length <= MOST_MISSED) events.push(event)
      for (const watcher of this.#index.concernedBy(event)) if (!this.#missed.has(watcher)) watcher.noteChange(model)
    })
  }

  beforeRender(watcher: Watcher): void {
    this.#missed.set(watcher, [])
  }

  /**
   * `nested` are the watches of live regions inside it. Those keep themselves up to date, but this render would put
   * their past back.
   */
  afterRender(watcher: Watcher, own: Watch[] | undefined, nested: Watch[] | undefined): void {
    const missed = this.#missed.get(watcher)
    if (missed === undefined) return
    this.#missed.delete(watcher)
    this.#index.set(watcher, own)
    const isNews = (event: ModelEvent): boolean =>
      missed.length > MOST_MISSED || concerns(own, event) || concerns(nested, event)
    const event = missed.find(isNews)
    if (event) watcher.noteChange(event.model)
  }

  forget(watcher: Watcher): void {
    this.#missed.delete(watcher)
    this.#index.delete(watcher)
  }
}
