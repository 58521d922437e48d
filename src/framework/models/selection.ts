// Puts a query's filters under the rules of every model that they touch.

import { UsageError } from '../support/errors.js'
import { and, type Condition, isIn, type Leaf, type Link, leavesOf, link, mapLeaves, or } from './condition.js'
import type { Guard } from './guard.js'
import { hasManyNamed } from './relations.js'
import { BY_ID, type Selection, scan } from './scan.js'
import type { Table } from './table.js'
import { watchRows } from './watches.js'

export interface Narrowing {
  filters: readonly unknown[]
  searches?: ReadonlyArray<{ text: string; columns: readonly string[] }>
  includesPrivate?: boolean
}

const MOST_LISTED = 100_000

export function shownColumns(table: Table, includesPrivate = false): string[] {
  return includesPrivate ? table.selected.slice(1) : table.visible
}

function checkNotPrivate(table: Table, columns: Iterable<string>, shown: readonly string[]): void {
  const barred = [...columns].find((column) => table.isPrivate(column) && !shown.includes(column))
  if (barred)
    throw new UsageError(
      `${table.name}.${barred} is private. Only a superuser can query it, after withPrivate(), and nobody a password.`,
    )
}

/** The values that a column has in a selection, found by asking the rules about each row. */
async function listValues(selection: Selection, column: string): Promise<unknown[]> {
  const { table } = selection
  const values = new Set<unknown>()
  watchRows(table, selection.where, 'all')
  for await (const batch of scan(selection, { keys: [BY_ID] })) {
    for (const { record } of batch) if (record[column] !== null) values.add(record[column])
    if (values.size > MOST_LISTED)
      throw new UsageError(
        `A query reaches more than ${MOST_LISTED} records of ${table.name} through a relation, and a rule that is a function has to see each. Give ${table.name} at ${table.place} access in its place, or narrow the filter.`,
      )
  }
  return [...values]
}

/** A condition for just the selected records, for use inside another statement. */
export async function exactly(selection: Selection): Promise<Condition> {
  return selection.isExact ? selection.where : isIn('id', await listValues(selection, 'id'))
}

async function secureLink(guard: Guard, { column, table, key, where, used = new Set() }: Link): Promise<Condition> {
  checkNotPrivate(table, used, table.visible)
  const selection = selectionOf(guard, table, await secure(guard, where), used)
  return selection.isExact
    ? link({ column, table, key, where: selection.where })
    : isIn(column, await listValues(selection, key))
}

/** Makes each relation in a condition see only what the user may read. */
async function secure(guard: Guard, condition: Condition): Promise<Condition> {
  const secured = new Map<Leaf, Condition>()
  for (const leaf of leavesOf(condition))
    if (leaf.op === 'link' && leaf.used) secured.set(leaf, await secureLink(guard, leaf))
  return secured.size > 0 ? mapLeaves(condition, (leaf) => secured.get(leaf) ?? leaf) : condition
}

function selectionOf(
  guard: Guard,
  table: Table,
  where: Condition,
  used: Set<string>,
  shown = table.visible,
  searches: Selection['searches'] = [],
): Selection {
  const searched = searches.length > 0 ? searches.flat().map(({ column }) => column) : []
  return {
    table,
    guard,
    where: and([
      where,
      ...searches.map((columns) => or(columns.map(({ condition }) => condition))),
      guard.rules.readable(table),
    ]),
    isExact: guard.rules.isExact(table, [...used, ...searched]),
    shown,
    used: [...used],
    searches,
  }
}

function checkSearchable(table: Table, path: string): void {
  const [name = '', , deeper] = path.split('.')
  if (deeper !== undefined || (!Object.hasOwn(table.columns, name) && hasManyNamed(table, name)))
    throw new UsageError(
      `search() on ${table.name} takes its own columns, and those of a reference as 'author.name'. For "${path}", use where() with { contains }.`,
    )
}

/** `author.name` is a column of the record that `author` refers to. */
async function searchIn(
  guard: Guard,
  table: Table,
  path: string,
  text: string,
): Promise<Selection['searches'][number][number]> {
  const [column = '', further] = path.split('.')
  const filter = { [column]: further ? { is: { [further]: { contains: text } } } : { contains: text } }
  return { column, condition: await secure(guard, guard.rules.parse(table, filter, new Set())) }
}

/** `alsoUsed` are further columns that the answer depends on, such as those of its order. */
export async function select(
  guard: Guard,
  table: Table,
  narrowing: Narrowing,
  alsoUsed: readonly string[] = [],
): Promise<Selection> {
  const shown = shownColumns(table, narrowing.includesPrivate)
  const used = new Set(alsoUsed)
  const asked = and(narrowing.filters.map((filter) => guard.rules.parse(table, filter, used)))
  checkNotPrivate(table, used, shown)
  const searches: Array<Selection['searches'][number]> = []
  for (const { text, columns } of narrowing.searches ?? []) {
    for (const path of columns) checkSearchable(table, path)
    checkNotPrivate(
      table,
      columns.map((path) => path.split('.')[0] as string),
      shown,
    )
    searches.push(await Promise.all(columns.map((path) => searchIn(guard, table, path, text))))
  }
  return selectionOf(guard, table, await secure(guard, asked), used, shown, searches)
}
