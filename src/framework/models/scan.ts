// Reads a table in order, in constant memory, and keeps the rows that the user may see.
import { allOf } from '../support/awaitable.js'
import { and, type Condition, isIn } from './condition.js'
import type { Guard } from './guard.js'
import { type OrderKey, orderClause, type Position, positionExtras, stretchesAfter } from './order.js'
import type { Row } from './record.js'
import { type Extra, fetchRows, flagFor } from './rows.js'
import { Statement } from './statement.js'
import type { Table } from './table.js'

/** Some of a model's records, as one user sees them. */
export interface Selection {
  table: Table
  guard: Guard
  /** Selects at least those records. */
  where: Condition
  /** Whether it selects no others. If not, rules that are functions have to see each row. */
  isExact: boolean
  shown: readonly string[]
  /** A record whose column of these is hidden is left out, whatever its value. */
  used: readonly string[]
  /** Of each list, one has to hold whose column the user may read. */
  searches: ReadonlyArray<ReadonlyArray<{ column: string; condition: Condition }>>
}

export interface Found {
  record: Row
  /** With all its columns and extras, for the framework's eyes alone. */
  row: Row
}

export interface Scanning {
  keys: readonly OrderKey[]
  extras?: readonly Extra[]
  locks?: boolean
  after?: Position
  /** How many rows to ask for at first. */
  size?: number
}

const MOST_ROWS = 250
/** An order that no index serves sorts the table for each stretch, so a long stretch is fetched as ids first. */
const MOST_IDS = 50_000

export const BY_ID: OrderKey = {
  name: 'id',
  value: (_statement, alias) => `${alias}.id`,
  direction: 'asc',
  type: 'bigint',
  isAlphabetical: false,
  blanks: 'none',
}

/** These come after any other extras, for `check` to read. */
export function searchFlags({ table, searches, isExact }: Selection): Extra[] {
  return isExact ? [] : searches.flat().map(({ condition }) => flagFor(table, condition))
}

export async function check(selection: Selection, rows: Row[], firstFlag: number): Promise<Found[]> {
  const { table, guard, shown, used, searches, isExact } = selection
  const records = await allOf(rows.map(guard.viewer(table, shown, true)))
  const isFound = (record: Row, row: Row): boolean => {
    let flag = firstFlag
    // SQL may have matched a column that is hidden from this user.
    const hits = searches.map((columns) => columns.filter(({ column }) => row[`_${flag++}`] === 1 && column in record))
    return hits.every(({ length }) => length > 0)
  }
  const found: Found[] = []
  for (let index = 0; index < rows.length; index++) {
    const [row, record] = [rows[index] as Row, records[index]]
    if (record && used.every((column) => column in record) && (isExact || isFound(record, row)))
      found.push({ record, row })
  }
  return found
}

/** A scan's rows have their position as their first extras. */
export const positionOf = (keys: readonly OrderKey[], row: Row): Position => keys.map((_, index) => row[`_${index}`])

async function fetchAfter<T>(
  keys: readonly OrderKey[],
  after: Position | undefined,
  size: number,
  fetch: (rest: Extra) => Promise<T[]>,
): Promise<T[]> {
  let rows: T[] = []
  for (const stretch of after ? stretchesAfter(keys, after) : [undefined]) {
    if (rows.length === size) break
    const rest: Extra = (statement, alias) =>
      `${stretch ? `and ${stretch(statement, alias)} ` : ''}${orderClause(keys, statement, alias)} limit ${size - rows.length}`
    rows = rows.concat(await fetch(rest))
  }
  return rows
}

async function fetchIds({ table, where }: Selection, rest: Extra): Promise<number[]> {
  const statement = new Statement(table)
  const alias = statement.alias()
  const text = `select ${alias}.id from "${table.tableName}" ${alias} where ${statement.where(table, alias, where)} ${rest(statement, alias)}`
  return (await statement.run(text)).map(({ id }) => id as number)
}

/** The position of the last of these rows that is still there. */
async function lastPosition(
  { table }: Selection,
  keys: readonly OrderKey[],
  ids: readonly number[],
): Promise<Position | undefined> {
  for (const id of ids.toReversed()) {
    const [row] = await fetchRows(table, isIn('id', [id]), { extras: positionExtras(keys) })
    if (row) return positionOf(keys, row)
  }
  return undefined
}

export async function* scan(selection: Selection, scanning: Scanning): AsyncGenerator<Found[]> {
  const { table, where } = selection
  const { keys, locks, extras: own = [] } = scanning
  const extras = [...positionExtras(keys), ...own, ...searchFlags(selection)]
  const firstFlag = keys.length + own.length
  const largest = keys.length === 1 ? MOST_ROWS : MOST_IDS
  let { after, size = MOST_ROWS } = scanning
  for (let isLast = where === false; !isLast; size *= 16) {
    size = Math.min(size, largest)
    if (size <= MOST_ROWS) {
      const rows = await fetchAfter(keys, after, size, (rest) => fetchRows(table, where, { extras, locks, rest }))
      isLast = rows.length < size
      if (!isLast) after = positionOf(keys, rows.at(-1) as Row)
      yield await check(selection, rows, firstFlag)
    } else {
      const ids = await fetchAfter(keys, after, size, (rest) => fetchIds(selection, rest))
      isLast = ids.length < size
      if (!isLast) after = (await lastPosition(selection, keys, ids)) ?? after
      for (let start = 0; start < ids.length; start += MOST_ROWS) {
        const wanted = ids.slice(start, start + MOST_ROWS)
        const fetched = await fetchRows(table, and([isIn('id', wanted), where]), { extras, locks })
        const rows = new Map(fetched.map((row) => [row.id, row]))
        yield await check(
          selection,
          wanted.flatMap((id) => rows.get(id) ?? []),
          firstFlag,
        )
        await new Promise(setImmediate)
      }
    }
    // SQLite answers without yielding, and other requests need their turn.
    if (!isLast) await new Promise(setImmediate)
  }
}
