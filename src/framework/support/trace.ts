// The steps of the framework's work, for whoever observes them: the inspector, or OpenTelemetry.
import { HALT } from './halt.js'

export type Attributes = Record<string, string | number | undefined>

export interface Ending {
  /** For a developer to read. Like a step's `values`, it goes into no span. */
  text?: string
  hasFailed?: boolean
  attributes?: Attributes
}

export interface Step {
  kind: 'request' | 'push' | 'job' | 'rule' | 'action' | 'render' | 'query' | NoteKind
  name: string
  /** A file, or a file and a line. */
  place?: string
  attributes?: Attributes
  /** What it was given. That may be a visitor's data, so it goes into no span. */
  values?: unknown
  /** Asked once the step is over. */
  ending?(): Ending
}

/** What has no duration. */
type NoteKind = 'region' | 'form' | 'refusal' | 'hidden' | 'mail' | 'enqueue'

export interface Observer {
  around<T>(step: Step, work: () => T): T
  note?(step: Step): void
}

const observers: Observer[] = []

export function observe(observer: Observer): void {
  if (!observers.includes(observer)) observers.push(observer)
}

/** Runs `work`. With no observer, that is all. */
export function traced<T>(describe: () => Step, work: () => T): T {
  if (observers.length === 0) return work()
  const step = describe()
  return observers.reduce((inner, observer) => () => observer.around(step, inner), work)()
}

export const isNoted = (): boolean => observers.some((observer) => observer.note)

export function reportStep(describe: () => Step): void {
  for (const observer of observers) observer.note?.(describe())
}

/** Runs `work`, which may be async, and then tells `end` what it threw. A directive is no error. */
export function untilOver<T>(work: () => T, end: (failure?: { error: unknown }) => void): T {
  const fail = (error: unknown): void => end(error === HALT ? undefined : { error })
  let result: T
  try {
    result = work()
  } catch (error) {
    fail(error)
    throw error
  }
  if (result instanceof Promise) result.then(() => end(), fail)
  else end()
  return result
}
