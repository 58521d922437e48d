// What a live region has read, so that a write can tell whether it concerns the region.
import { Ambient } from '../support/ambient.js'

export const MODEL_TOPIC = 'jifty:model/'

/** Some of a row's columns. One that is left out may hold anything. */
export type RowImage = Record<string, unknown>

/** A write to one row. Null is a row that does not exist. */
export interface RowChange {
  before: RowImage | null
  after: RowImage | null
  /** What an update changed, if that is known. */
  columns?: string[]
}

export interface Watch {
  model: string
  /** If given, it concerns only rows that have one of these values. */
  anchors?: ReadonlyArray<readonly [column: string, value: unknown]>
  isConcerned(change: RowChange): boolean
}

/** Works out watches once the render is over. It may use `memo` to share work with the others. */
type Note = (memo: Map<string, unknown>) => Promise<Watch[]>

/** Past this many, any write counts. */
const MOST_NOTES = 1000

export class Reads {
  readonly #notes: Note[] = []
  /** Those of the live regions inside this one, which keep themselves up to date. */
  nested: Reads | undefined

  add(note: Note): void {
    if (this.#notes.length <= MOST_NOTES) this.#notes.push(note)
  }

  /** Nothing, if there are too many. */
  async watches(): Promise<Watch[] | undefined> {
    if (this.#notes.length > MOST_NOTES) return undefined
    const memo = new Map<string, unknown>()
    const watches: Watch[] = []
    for (const note of this.#notes) watches.push(...(await note(memo)))
    return watches
  }
}

// A model call names only its user, so this is the one way for it to find the push that made it.
const ambient = new Ambient<Reads>()

/** Absent outside a push. */
export const currentReads = (): Reads | undefined => ambient.value

export const trackReads = <T>(reads: Reads | undefined, work: () => Promise<T>): Promise<T> => ambient.run(reads, work)

/** Sets apart what `render`, and all that it starts, reads. */
export function asNestedReads(render: () => unknown): undefined {
  const outer = ambient.value
  if (outer === undefined) return void render()
  outer.nested ??= new Reads()
  outer.nested.nested = outer.nested
  ambient.within(outer.nested, render)
}
