import { allOf } from '../support/awaitable.js'
import { suggest, UsageError } from '../support/errors.js'
import type { Guard } from './guard.js'
import { shownColumns } from './query.js'
import type { Row } from './record.js'
import { fetchByIds, noteSeen } from './rows.js'
import type { Table } from './table.js'

async function readable(guard: Guard, table: Table, column: string, ids: unknown[]): Promise<Row[]> {
  const rows = await fetchByIds(
    table,
    column,
    [...new Set(ids)].filter((id) => typeof id === 'number'),
  )
  const shown = shownColumns(table)
  const records = (await allOf(rows.map((row) => guard.view(table, row, shown)))).filter((view) => view !== undefined)
  noteSeen(table, records)
  return records
}

/** Puts related records in place of a reference's ids, or under a has-many's name, with one query. */
export async function loadRelation(guard: Guard, table: Table, records: Row[], name: string): Promise<void> {
  const { hasMany = {} } = table.options
  const many = Object.hasOwn(hasMany, name) ? hasMany[name] : undefined
  if (many) {
    const children = new Map(records.map((record): [unknown, Row[]] => [record.id, []]))
    for (const child of await readable(guard, table.home.find(many.model), many.by, [...children.keys()]))
      children.get(child[many.by])?.push(child)
    for (const record of records) record[name] = children.get(record.id)
    return
  }
  const references = Object.keys(table.columns).filter((column) => table.column(column).kind === 'reference')
  if (!references.includes(name))
    throw new UsageError(
      `The model ${table.name} has no relation "${name}". ${suggest(name, [...references, ...Object.keys(hasMany)])}`,
    )
  const targets = await readable(
    guard,
    table.home.find(table.column(name).options.model as string),
    'id',
    records.map((record) => record[name]),
  )
  const byId = new Map<unknown, Row>(targets.map((target) => [target.id, target]))
  for (const record of records) record[name] = byId.get(record[name]) ?? null
}
