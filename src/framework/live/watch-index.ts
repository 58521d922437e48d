import type { RowChange, RowImage, Watch } from '../bus/reads.js'

/** What one event says has changed in a model. With no list, anything may have. */
export interface ModelEvent {
  model: string
  changes: readonly RowChange[] | undefined
}

interface Entry<Owner> {
  owner: Owner
  watch: Watch
}

interface OfModel<Owner> {
  all: Set<Entry<Owner>>
  /** Those with no anchors. */
  broad: Set<Entry<Owner>>
  /** By column, and then by value. */
  anchored: Map<string, Map<unknown, Set<Entry<Owner>>>>
}

/** With no watches, everything concerns them. */
export function concerns(watches: readonly Watch[] | undefined, { model, changes }: ModelEvent): boolean {
  return watches?.some((watch) => watch.model === model && (changes?.some(watch.isConcerned) ?? true)) ?? true
}

/** Finds whom a write concerns without asking each of them. */
export class WatchIndex<Owner> {
  readonly #models = new Map<string, OfModel<Owner>>()
  readonly #entries = new Map<Owner, Array<Entry<Owner>>>()
  readonly #watchingAll = new Set<Owner>()

  /** With no watches, everything concerns the owner. */
  set(owner: Owner, watches: readonly Watch[] | undefined): void {
    this.delete(owner)
    if (watches === undefined) this.#watchingAll.add(owner)
    const entries = (watches ?? []).map((watch) => ({ owner, watch }))
    this.#entries.set(owner, entries)
    for (const entry of entries) for (const set of this.#setsFor(entry.watch)) set.add(entry)
  }

  delete(owner: Owner): void {
    for (const entry of this.#entries.get(owner) ?? []) {
      const { model, anchors = [] } = entry.watch
      for (const set of this.#setsFor(entry.watch)) set.delete(entry)
      for (const [column, value] of anchors) {
        const byValue = this.#models.get(model)?.anchored.get(column)
        if (byValue?.get(value)?.size === 0) byValue.delete(value)
      }
    }
    this.#entries.delete(owner)
    this.#watchingAll.delete(owner)
  }

  concernedBy({ model, changes }: ModelEvent): Set<Owner> {
    const owners = new Set(this.#watchingAll)
    const own = this.#models.get(model)
    if (own === undefined) return owners
    if (changes === undefined) for (const { owner } of own.all) owners.add(owner)
    for (const change of changes ?? []) {
      const rows = [change.before, change.after].filter((row) => row !== null)
      for (const entries of new Set([own.broad, ...rows.flatMap((row) => this.#anchoredAt(own, row))]))
        for (const { owner, watch } of entries) if (!owners.has(owner) && watch.isConcerned(change)) owners.add(owner)
    }
    return owners
  }

  #anchoredAt({ all, anchored }: OfModel<Owner>, row: RowImage): Array<Set<Entry<Owner>>> {
    return [...anchored].flatMap(([column, byValue]) =>
      row[column] === undefined ? all : (byValue.get(row[column]) ?? []),
    )
  }

  #setsFor({ model, anchors }: Watch): Array<Set<Entry<Owner>>> {
    const own = this.#models.get(model) ?? { all: new Set(), broad: new Set(), anchored: new Map() }
    this.#models.set(model, own)
    const sets = anchors?.map(([column, value]) => {
      const byValue = own.anchored.get(column) ?? new Map()
      own.anchored.set(column, byValue)
      return byValue.get(value) ?? byValue.set(value, new Set()).get(value)
    })
    return [own.all, ...(sets ?? [own.broad])]
  }
}
