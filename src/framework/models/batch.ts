import { currentReads } from '../bus/reads.js'
import type { Table } from './table.js'

interface Batch {
  scope: readonly unknown[]
  ids: Set<number>
  results: Promise<ReadonlyMap<number, unknown>>
}

const open = new Map<string, Batch[]>()

/**
 * Gathers into one call of `load` the ids that are asked for before the process turns to anything else. Callers share
 * a batch only if they agree in `owner` and `name`, and in all that is ambient.
 */
export async function batched<T>(
  table: Table,
  owner: object,
  name: string,
  id: number,
  load: (ids: number[]) => Promise<ReadonlyMap<number, T>>,
): Promise<T | undefined> {
  const { db } = table.home
  const scope = [table, owner, db.scope, db.readLogs.current, currentReads()]
  let batch = open.get(name)?.find((other) => other.scope.every((part, index) => part === scope[index]))
  if (batch === undefined) {
    const ids = new Set<number>()
    // A tick that a promise asks for comes after all the promises that are ready.
    const lull = Promise.resolve().then(() => new Promise((resolve) => process.nextTick(resolve)))
    const results = lull.then(() => {
      const others = open.get(name)?.filter((other) => other.ids !== ids) ?? []
      if (others.length > 0) open.set(name, others)
      else open.delete(name)
      return load([...ids])
    })
    batch = { scope, ids, results }
    open.set(name, [...(open.get(name) ?? []), batch])
  }
  batch.ids.add(id)
  return (await batch.results).get(id) as T | undefined
}

/** A deep copy of a record, which is plain data and dates. `structuredClone` takes several times as long. */
export function copyOf<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(copyOf) as T
  if (value instanceof Date) return new Date(value) as T
  const copy = { ...value }
  for (const key in copy) copy[key] = copyOf(copy[key])
  return copy
}
