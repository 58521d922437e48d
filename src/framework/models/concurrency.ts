// What keeps one update from undoing another.
import { isRecord } from '../http/body.js'
import { ConflictError, UsageError } from '../support/errors.js'
import type { Row } from './record.js'
import type { Table } from './table.js'

type Values = Record<string, unknown>

const isIncrement = (table: Table, column: string, value: unknown): value is { increment: unknown } =>
  isRecord(value) && 'increment' in value && !table.column(column).isStructured

/** Refuses to set a column that was read, and that someone has changed since. `current` is the locked record. */
export function checkUnchanged(table: Table, current: Row, given: Values): void {
  const log = table.home.db.readLogs.current
  const stale = Object.keys(given).filter((column) => {
    if (given[column] === undefined || isIncrement(table, column, given[column])) return false
    // This transaction may have caused that itself, by deleting the other record.
    const wasOrphaned = table.column(column).options.onDelete === 'set null' && current[column] === null
    return !wasOrphaned && log?.hasChanged(table.tableName, current, column)
  })
  if (stale.length > 0)
    throw new ConflictError(`The ${stale.join(' and ')} of ${table.name} ${current.id} changed after it was read`)
}

/** Tells the read log of a write of our own, which is no conflict. */
export function noteWritten(table: Table, before: Row | undefined, after: Row): void {
  const { db } = table.home
  const undo = db.readLogs.current?.noteWrite(table.tableName, before, after)
  if (undo) db.afterRollback(undo)
}

/** Puts sums in the place of increments. A blank counts as 0. */
export function applyIncrements(table: Table, current: Values, given: Values): Values {
  const sumFor = (column: string, amount: unknown): number => {
    const { kind } = table.column(column)
    if (!['integer', 'money', 'decimal'].includes(kind) || !Number.isFinite(amount))
      throw new UsageError(
        `{ increment } on ${table.name}.${column} needs an integer, money or decimal column, and a number to add.`,
      )
    const sum = Number(current[column] ?? 0) + (amount as number)
    return kind !== 'decimal' ? sum : withoutBinaryNoise(sum, [Number(current[column] ?? 0), amount as number])
  }
  return Object.fromEntries(
    Object.entries(given).map(([column, value]) => [
      column,
      isIncrement(table, column, value) ? sumFor(column, value.increment) : value,
    ]),
  )
}

/** Makes 0.1 + 0.2 give 0.3, by rounding at the 15th digit of the largest number involved. */
function withoutBinaryNoise(sum: number, terms: readonly number[]): number {
  const digitsBeforePoint = Math.floor(Math.log10(Math.max(...[sum, ...terms].map(Math.abs)))) + 1
  return Number(sum.toFixed(Math.min(100, Math.max(0, 15 - digitsBeforePoint))))
}
