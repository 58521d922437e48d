import { createHash } from 'node:crypto'

type Values = Readonly<Record<string, unknown>> & { readonly id: number }
/** A fingerprint of each column that was read. */
type Snapshot = Readonly<Record<string, unknown>>

/** Past this many records the oldest are forgotten, so that a bulk job's memory stays bounded. */
const MOST_RECORDS = 100_000
const LONGEST_KEPT_TEXT = 100

/** Compares with `===`, and is safe from a caller who changes the record in place. */
function fingerprint(value: unknown): unknown {
  const plain = typeof value === 'object' && value !== null ? JSON.stringify(value) : value
  if (typeof plain !== 'string' || plain.length <= LONGEST_KEPT_TEXT) return plain
  return createHash('sha256').update(plain).digest('base64')
}

const keyOf = (table: string, id: number): string => `${table} ${id}`

/**
 * What a request, an action or a transaction has read of each record, so that an update can tell whether it would
 * undo someone else's. An action also answers for what its request read before it.
 */
export class ReadLog {
  /** By record, how to take again each lock that was asked for. */
  readonly locks = new Map<string, () => Promise<unknown>>()
  readonly #snapshots = new Map<string, Snapshot>()
  readonly #tables = new Set<string>()
  /** The open logs of one request. What one of them writes is no news to the others. */
  readonly #family: Set<ReadLog>

  constructor(
    readonly owner: 'request' | 'action' | 'transaction',
    readonly outer: ReadLog | undefined,
  ) {
    this.#family = (outer ? outer.#family : new Set<ReadLog>()).add(this)
  }

  get isOpen(): boolean {
    return this.#family.has(this)
  }

  close(): void {
    this.#family.delete(this)
    this.#snapshots.clear()
  }

  /** The first read of a column counts, since a decision may rest on it. A locking read starts afresh. */
  noteRead(table: string, record: Values, isLocked: boolean): void {
    const key = keyOf(table, record.id)
    const fresh = Object.fromEntries(Object.entries(record).map(([column, value]) => [column, fingerprint(value)]))
    this.#snapshots.set(key, isLocked ? fresh : { ...fresh, ...this.#snapshots.get(key) })
    this.#tables.add(table)
    if (this.#snapshots.size > MOST_RECORDS) this.#snapshots.delete(this.#snapshots.keys().next().value as string)
  }

  noteLock(table: string, id: number, lockAgain: () => Promise<unknown>): void {
    if (this.owner === 'action' && this.locks.size < MOST_RECORDS) this.locks.set(keyOf(table, id), lockAgain)
  }

  /** Whether a column was read with another value than it has in `current`. */
  hasChanged(table: string, current: Values, column: string): boolean {
    const snapshot = this.#snapshots.get(keyOf(table, current.id))
    if (snapshot && column in snapshot) return snapshot[column] !== fingerprint(current[column])
    return this.owner === 'action' && this.outer?.hasChanged(table, current, column) === true
  }

  /** Moves on what was read and still held. Returns the function that undoes this, for a rollback. */
  noteWrite(table: string, before: Values | undefined, after: Values): () => void {
    const key = keyOf(table, after.id)
    const earlier = [...this.#family].map((log) => [log, log.#snapshots.get(key)] as const)
    for (const [log, snapshot] of earlier) {
      const held = Object.entries(snapshot ?? {}).filter(([column, seen]) => seen === fingerprint(before?.[column]))
      const moved = held.map(([column]) => [column, fingerprint(after[column])])
      if (snapshot) log.#snapshots.set(key, { ...snapshot, ...Object.fromEntries(moved) })
    }
    return () => {
      for (const [log, snapshot] of earlier) {
        if (snapshot) log.#snapshots.set(key, snapshot)
        else log.#snapshots.delete(key)
      }
    }
  }

  /** Plain SQL does not say which rows it changed, so what was read of the tables that it names is let go. */
  notePlainWrite(sql: string): void {
    const words = new Set(sql.toLowerCase().match(/\w+/g))
    for (const log of this.#family) {
      for (const table of [...log.#tables].filter((name) => words.has(name.toLowerCase()))) {
        log.#tables.delete(table)
        for (const key of log.#snapshots.keys()) if (key.startsWith(`${table} `)) log.#snapshots.delete(key)
      }
    }
  }
}
