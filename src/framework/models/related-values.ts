// What a query takes from related records without loading them: their number, or one of their columns to sort by.
import { UsageError } from '../support/errors.js'
import { and, isIn } from './condition.js'
import type { Guard } from './guard.js'
import type { OrderKey } from './order.js'
import type { Row } from './record.js'
import { alongRelation, hasManyNamed, hasManyOf, type Relation, relationOf } from './relations.js'
import type { Extra } from './rows.js'
import { BY_ID, type Selection, scan } from './scan.js'
import { exactly, select } from './selection.js'
import { typeOf } from './storage.js'
import type { Table } from './table.js'
import { watchRows } from './watches.js'

export type Order = ReadonlyArray<readonly [name: string, direction: 'asc' | 'desc']>
/** The filters of each has-many that is counted. */
export type Counts = Readonly<Record<string, readonly unknown[]>>

export interface Count {
  /** As records have it. */
  name: string
  relation: Relation
  children: Selection
}

export async function planCount(guard: Guard, table: Table, name: string, filters: readonly unknown[]): Promise<Count> {
  const relation = hasManyOf(table, name, 'withCount')
  const children = await select(guard, relation.table, { filters: alongRelation(relation, filters) }, [relation.key])
  return { name: `${name}Count`, relation, children }
}

/** Two links to one record count as one. */
export function countInSql({ relation: { table, key, to }, children }: Count, where = children.where): Extra {
  return (statement, outer) => {
    const alias = statement.alias()
    const counted = to ? `distinct ${statement.column(alias, to)}` : '1'
    return `(select count(${counted}) from "${table.tableName}" ${alias} where ${statement.column(alias, key)} = ${outer}.id and ${statement.where(table, alias, where, true)})`
  }
}

/** Notes what the count rests on, and works it out if SQL could not. */
export async function finishCount(
  { name, relation: { table, key, to }, children }: Count,
  records: readonly Row[],
): Promise<void> {
  const where = and([
    isIn(
      key,
      records.map(({ id }) => id),
    ),
    children.where,
  ])
  watchRows(table, where, children.isExact ? [to ?? key] : 'all')
  if (children.isExact) return
  const tallies = new Map(records.map(({ id }) => [id as unknown, { rows: 0, targets: new Set() }]))
  for await (const batch of scan({ ...children, where }, { keys: [BY_ID] })) {
    for (const { record } of batch) {
      const tally = tallies.get(record[key])
      if (to) tally?.targets.add(record[to])
      else if (tally) tally.rows++
    }
  }
  for (const record of records) record[name] = to ? tallies.get(record.id)?.targets.size : tallies.get(record.id)?.rows
}

const isColumn = (table: Table, name: string): boolean => name === 'id' || Object.hasOwn(table.columns, name)
const countedBy = (table: Table, name: string): string | undefined =>
  !isColumn(table, name) && name.endsWith('Count') && hasManyNamed(table, name.slice(0, -5))
    ? name.slice(0, -5)
    : undefined

/** The table's own columns that an order rests on. */
export const columnsOfOrder = (table: Table, order: Order): string[] =>
  order.map(([name]) => (countedBy(table, name) ? 'id' : (name.split('.')[0] as string)))

/** It is blank where the user may not read the record or its column. */
async function relatedColumn(
  guard: Guard,
  table: Table,
  [name = '', column = '', ...more]: string[],
): Promise<Omit<OrderKey, 'name' | 'direction'>> {
  const { table: target, isMany } = relationOf(table, name)
  if (isMany)
    throw new UsageError(
      `orderBy() cannot take a column of the many ${name} of a ${table.name}. It can take '${name}Count'.`,
    )
  if (more.length > 0)
    throw new UsageError(`orderBy() on ${table.name} follows one reference, as in '${name}.${column}', and no further.`)
  const where = await exactly(await select(guard, target, { filters: [] }, [column]))
  watchRows(target, where, [column])
  const value: Extra = (statement, outer) => {
    const alias = statement.alias()
    return `(select ${statement.column(alias, column)} from "${target.tableName}" ${alias} where ${alias}.id = ${statement.column(outer, name)} and ${statement.where(target, alias, where, true)})`
  }
  return { value, type: typeOf(target, column), isAlphabetical: target.sortsAlphabetically(column), blanks: 'last' }
}

function ownColumn(table: Table, name: string, direction: 'asc' | 'desc'): OrderKey {
  if (name === 'id') return { ...BY_ID, direction }
  const { kind, options } = table.column(name)
  const isAlphabetical = table.sortsAlphabetically(name)
  const isFilled = options.required || (options.default !== undefined && kind !== 'reference')
  const isIndexed = !isAlphabetical && table.indexes.some(({ columns }) => columns.includes(name))
  const isReadBackwards = isFilled && isIndexed && direction === 'desc' && table.home.db.dialect === 'postgres'
  const value: Extra = (statement, alias) => statement.column(alias, name)
  return {
    name,
    value,
    direction,
    type: typeOf(table, name),
    isAlphabetical,
    blanks: isReadBackwards ? 'first' : 'last',
  }
}

/** The last key is the id, so that no two rows tie. */
export async function planOrder(guard: Guard, table: Table, order: Order, counts: Counts): Promise<OrderKey[]> {
  const keys: OrderKey[] = []
  for (const [name, direction] of order) {
    const counted = countedBy(table, name)
    if (counted) {
      const count = await planCount(guard, table, counted, counts[counted] ?? [])
      const { table: children, key, to } = count.relation
      const where = await exactly(count.children)
      watchRows(children, where, [key, to ?? key])
      keys.push({ ...BY_ID, name, direction, value: countInSql(count, where) })
    } else if (name.includes('.'))
      keys.push({ ...(await relatedColumn(guard, table, name.split('.'))), name, direction })
    else keys.push(ownColumn(table, name, direction))
    if (name === 'id') return keys
  }
  return [...keys, { ...BY_ID, direction: order.at(-1)?.[1] ?? 'asc' }]
}
