// Keeps what the latest requests, pushes and jobs have done.
import { AsyncLocalStorage } from 'node:async_hooks'
import { inspect } from 'node:util'
import { LRUCache } from 'lru-cache'
import { messageOf } from '../../support/errors.js'
import { type Observer, type Step, untilOver } from '../../support/trace.js'
import { callingLine } from '../frames.js'

export const INSPECTOR_PATH = '/__jifty/inspector'
const MOST_VISITS = 100
export const MOST_ENTRIES = 1000
const BRIEFLY = { depth: 3, maxArrayLength: 30, maxStringLength: 200, breakLength: Number.POSITIVE_INFINITY }

export interface Entry extends Pick<Step, 'kind' | 'name' | 'place'> {
  depth: number
  values?: string
  ms?: number
  text?: string
  hasFailed?: boolean
  /** What the step threw. */
  error?: unknown
  /** How often the same refusal came. */
  times: number
}

export interface Visit {
  id: string
  at: Date
  status?: number
  own: Entry
  entries: Entry[]
}

/** Where in a visit the running code is. */
interface Spot {
  visit: Visit
  within: Entry
  /** The app's line that has called a model. */
  line?: string
}

const ROOTS: ReadonlyArray<Step['kind']> = ['request', 'push', 'job']
const COUNTED: ReadonlyArray<Step['kind']> = ['refusal', 'hidden']

function entryFor({ kind, name, place, values }: Step, depth: number): Entry {
  const isEmpty = values === undefined || (typeof values === 'object' && Object.keys(values ?? {}).length === 0)
  return { kind, name, place, depth, values: isEmpty ? undefined : inspect(values, BRIEFLY), times: 1 }
}

export class Recorder implements Observer {
  root = ''
  /** Newest first. */
  readonly visits: Visit[] = []
  /** Where each form was written, by its moniker. */
  readonly forms = new LRUCache<string, string>({ max: 5000 })
  readonly #spot = new AsyncLocalStorage<Spot | undefined>()
  #jobs = 0

  around<T>(step: Step, work: () => T): T {
    if (ROOTS.includes(step.kind)) return this.#begin(step, work)
    const spot = this.#openSpot(step)
    if (spot === undefined) return work()
    const entry = entryFor(step, spot.within.depth + 1)
    if (step.kind === 'query') entry.place = spot.line ?? callingLine(this.root)
    if (spot.visit.entries.length < MOST_ENTRIES) spot.visit.entries.push(entry)
    return this.#time(step, { visit: spot.visit, within: entry }, work)
  }

  note(step: Step): void {
    const spot = this.#openSpot(step)
    if (step.kind === 'form' && step.place) this.forms.set(step.name, step.place)
    if (spot === undefined || step.kind === 'form') return
    const { entries } = spot.visit
    const same =
      COUNTED.includes(step.kind) && entries.find(({ kind, name }) => kind === step.kind && name === step.name)
    if (same) same.times++
    else if (entries.length < MOST_ENTRIES)
      entries.push({ ...entryFor(step, spot.within.depth + 1), ...step.ending?.() })
  }

  /** Puts the queries of `work` down to the line of the app's that is running now. */
  fromThisLine<T>(work: () => T): T {
    const spot = this.#spot.getStore()
    return spot ? this.#spot.run({ ...spot, line: callingLine(this.root) ?? spot.line }, work) : work()
  }

  /** A timer that a request has started outlives it. Only `after` rules belong to a request that is over. */
  #openSpot({ kind }: Step): Spot | undefined {
    const spot = this.#spot.getStore()
    return spot?.within.ms === undefined || kind === 'rule' ? spot : undefined
  }

  #begin<T>(step: Step, work: () => T): T {
    const { 'jifty.request_id': id = `job${++this.#jobs}`, 'url.path': path } = step.attributes ?? {}
    if (String(path).includes(INSPECTOR_PATH)) return this.#spot.run(undefined, work)
    const visit: Visit = { id: String(id), at: new Date(), own: entryFor(step, 0), entries: [] }
    return untilOver(
      () => this.#time(step, { visit, within: visit.own }, work),
      () => {
        visit.status = step.ending?.().attributes?.['http.response.status_code'] as number | undefined
        const isOnlyAFile = step.kind === 'request' && visit.entries.length === 0 && Number(visit.status) < 400
        if (!isOnlyAFile) this.visits.length = Math.min(this.visits.unshift(visit), MOST_VISITS)
      },
    )
  }

  #time<T>(step: Step, spot: Spot, work: () => T): T {
    const began = performance.now()
    return untilOver(
      () => this.#spot.run(spot, work),
      (failure) => {
        const { text, hasFailed } = step.ending?.() ?? {}
        const ms = performance.now() - began
        Object.assign(
          spot.within,
          failure
            ? { ms, text: `Threw: ${messageOf(failure.error)}`, hasFailed: true, ...failure }
            : { ms, text, hasFailed },
        )
      },
    )
  }
}
