import type { Awaitable } from '../support/awaitable.js'
import { and, type Condition, columnsIn, isIn, judge, leavesOf } from './condition.js'
import { Statement } from './statement.js'
import { fitted, isStoredAsJson, toStored, typeOf } from './storage.js'
import type { Table } from './table.js'
import { watchRows } from './watches.js'

type Values = Record<string, unknown>

/**
 * Whether a row that is not stored, or not yet, would meet a condition. Its relations see the database as it is
 * before the write, so a row cannot grant the right to write itself.
 */
export function wouldMeet(table: Table, condition: Condition, values: Values): Awaitable<boolean> {
  const asStored = (column: string): unknown =>
    column !== 'id' && isStoredAsJson(table.column(column))
      ? toStored(table.column(column), values[column])
      : fitted(typeOf(table, column), values[column])
  const row = Object.fromEntries(columnsIn(condition).map((column) => [column, asStored(column) ?? null]))
  const verdict = judge(condition, row)
  if (verdict !== undefined) return verdict
  for (const leaf of leavesOf(condition))
    if (leaf.op === 'link' && row[leaf.column] !== null)
      watchRows(leaf.table, and([isIn(leaf.key, [row[leaf.column]]), leaf.where]), [])
  const statement = new Statement(table)
  const alias = statement.alias()
  const columns = Object.entries(row).map(
    ([column, value]) => `${statement.value(value, typeOf(table, column))} as ${statement.name(column)}`,
  )
  const text = `select 1 from (select ${columns}) ${alias} where ${statement.where(table, alias, condition, true)}`
  return statement.run(text).then((rows) => rows.length > 0)
}
