// Turns what a query asked for into the writes that could change its answer.
import { createHash } from 'node:crypto'
import { currentReads, type RowChange, type RowImage, type Watch } from '../bus/reads.js'
import {
  and,
  type Condition,
  columnsIn,
  isIn,
  judge,
  type Leaf,
  type Link,
  leavesOf,
  mapLeaves,
  valuesOf,
} from './condition.js'
import type { Row } from './record.js'
import { Statement } from './statement.js'
import { typeOf } from './storage.js'
import type { Table } from './table.js'

/** A watch lives as long as its page is open, so it keeps no longer list. */
export const MOST_WATCHED = 500

type Memo = Map<string, unknown>

/** Text goes over the bus as a hash, which is short and still tells what is equal. */
function imageOfValue(table: Table, column: string, value: unknown): unknown {
  if (value instanceof Date) return value.getTime()
  if (value === null || typeOf(table, column) !== 'text') return value
  return typeof value === 'object'
    ? undefined
    : createHash('sha256').update(String(value)).digest('base64url').slice(0, 11)
}

function imageOf(table: Table, row: Row): RowImage {
  return Object.fromEntries(table.selected.map((column) => [column, imageOfValue(table, column, row[column])]))
}

export function describeChange(table: Table, before: Row | undefined, after: Row | undefined): RowChange {
  const differs = (column: string): boolean =>
    before?.[column] !== after?.[column] && JSON.stringify(before?.[column]) !== JSON.stringify(after?.[column])
  return {
    before: before ? imageOf(table, before) : null,
    after: after ? imageOf(table, after) : null,
    columns: before && after && table.selected.filter(differs),
  }
}

type Anchors = Watch['anchors']

function anchorsOf(table: Table, condition: Condition): Anchors {
  if (typeof condition === 'boolean') return undefined
  if (condition.op === 'in') return condition.values.map((value) => [condition.column, value])
  if (!('parts' in condition)) return undefined
  const options = condition.parts.map((part) => anchorsOf(table, part))
  if (condition.op === 'or')
    return options.includes(undefined) ? undefined : options.flatMap((anchors) => anchors ?? [])
  // An id picks out few rows, and a flag half of them.
  const isId = (column: string): boolean => column === 'id' || table.column(column).kind === 'reference'
  const breadth = (anchors: NonNullable<Anchors>): number =>
    anchors.reduce((sum, [column]) => sum + (isId(column) ? 1 : 1000), 0)
  return options.filter((anchors) => anchors !== undefined).sort((a, b) => breadth(a) - breadth(b))[0]
}

/** The values that the link holds for just now. If they change, a watch on its table hears of it. */
async function keysOf({ table, key, where }: Link, memo: Memo): Promise<unknown[]> {
  const statement = new Statement(table)
  const alias = statement.alias()
  const text = `select distinct ${statement.column(alias, key)} as found from "${table.tableName}" ${alias}
    where ${statement.where(table, alias, where)} limit ${MOST_WATCHED + 1}`
  const name = JSON.stringify(statement.finish(text))
  if (!memo.has(name))
    memo.set(
      name,
      (await statement.run(text)).map(({ found }) => found),
    )
  return memo.get(name) as unknown[]
}

async function watchesFor(
  table: Table,
  condition: Condition,
  also: readonly string[] | 'all',
  memo: Memo,
): Promise<Watch[]> {
  const name = JSON.stringify([table.name, condition, also], (key, value) => (key === 'table' ? value.name : value))
  if (condition === false || memo.has(name)) return []
  memo.set(name, true)

  const watches: Watch[] = []
  const lists = new Map<Leaf, unknown[]>()
  for (const leaf of leavesOf(condition)) {
    if (leaf.op !== 'link') continue
    const known = valuesOf(condition, leaf.column)
    const narrowed = known ? { ...leaf, where: and([isIn(leaf.key, known), leaf.where]) } : leaf
    watches.push(...(await watchesFor(leaf.table, narrowed.where, [leaf.key], memo)))
    if (!known && !valuesOf(condition, 'id')) lists.set(leaf, await keysOf(leaf, memo))
  }

  const watched = mapLeaves(condition, (leaf) => {
    const { column } = leaf
    const values = leaf.op === 'in' ? leaf.values : lists.get(leaf)
    if (values && values.length <= MOST_WATCHED)
      return isIn(
        column,
        values.map((value) => imageOfValue(table, column, value)).filter((value) => value != null),
      )
    return values || leaf.op === 'link' ? { op: 'unknown', column } : leaf
  })
  const deciding = also === 'all' ? undefined : new Set([...also, ...columnsIn(condition)])
  const mayMatch = (row: RowImage | null): boolean => row !== null && judge(watched, row) !== false
  const isConcerned = ({ before, after, columns }: RowChange): boolean =>
    (!deciding || !columns || columns.some((column) => deciding.has(column))) && (mayMatch(before) || mayMatch(after))
  return watched === false
    ? watches
    : [...watches, { model: table.name, anchors: anchorsOf(table, watched), isConcerned }]
}

/** In a push, notes that the answer rests on which rows meet a condition, and on these further columns of theirs. */
export function watchRows(table: Table, condition: Condition, also: readonly string[] | 'all'): void {
  currentReads()?.add((memo) => watchesFor(table, condition, also, memo))
}
