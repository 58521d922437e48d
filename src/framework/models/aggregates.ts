import { sortKey } from '../db/text.js'
import { UsageError } from '../support/errors.js'
import type { Guard } from './guard.js'
import { orderClause } from './order.js'
import { Query, type QuerySpec } from './query.js'
import { Statement } from './statement.js'
import { decoderOf, typeOf } from './storage.js'
import type { Table } from './table.js'

export type Measure = 'count' | 'sum' | 'avg' | 'min' | 'max'

interface Group {
  keys: unknown[]
  value: unknown
}

function checkColumns(table: Table, groups: readonly string[], measure: Measure, column: string): void {
  const list = groups.find(
    (name) => name !== 'id' && (table.column(name).options.multiple || table.column(name).isStructured),
  )
  if (list) throw new UsageError(`groupBy() cannot use ${table.name}.${list}, which holds several values.`)
  const type = typeOf(table, column)
  const isNumber = type === 'bigint' || type === 'double precision'
  if (measure === 'min' || measure === 'max' ? type === 'text' || type === 'boolean' : !isNumber)
    throw new UsageError(
      `${measure}() cannot work on ${table.name}.${column}, which is ${type}. For the first in some order, use orderBy().first().`,
    )
}

async function measureInSql(
  query: Query,
  groups: readonly string[],
  measure: Measure,
  column: string,
): Promise<Group[]> {
  const { table, where } = query.selection
  const statement = new Statement(table)
  const alias = statement.alias()
  const window = query.window(statement)
  const names = groups.map((_, index) => `g${index}`)
  const picked = [
    ...groups.map((name, index) => `${statement.column(alias, name)} as ${names[index]}`),
    `${statement.column(alias, column)} as v`,
  ]
  const rows = `select ${picked} from "${table.tableName}" ${alias} where ${statement.where(table, alias, where)}
    ${window && orderClause(query.keys, statement, alias) + window}`
  // SQLite's sum() of whole numbers can overflow, and PostgreSQL's of fractions gathers rounding errors.
  const adds = measure === 'sum' || measure === 'avg'
  const ofSqlite = measure === 'sum' ? 'total(v)' : `${measure}(v)`
  const measured = statement.db.dialect === 'sqlite' ? ofSqlite : `${measure}(${adds ? 'cast(v as numeric)' : 'v'})`
  const found = await statement.run(
    `select ${[...names, `${measured} as v`]} from (${rows}) picked ${groups.length > 0 ? `group by ${names}` : ''}`,
  )
  const decode = (name: string, stored: unknown): unknown =>
    (name === 'id' ? undefined : decoderOf(table.column(name)))?.(stored) ?? stored
  return found.map((row) => ({
    keys: groups.map((name, index) => decode(name, row[`g${index}`])),
    value: decode(column, row.v),
  }))
}

async function measureByScan(
  query: Query,
  groups: readonly string[],
  measure: Measure,
  column: string,
): Promise<Group[]> {
  const tallies = new Map<
    string,
    Record<'count' | 'sum' | 'lost', number> & Record<'min' | 'max', number | null> & { keys: unknown[] }
  >()
  for await (const batch of query.stream()) {
    for (const { record } of batch) {
      const keys = groups.map((name) => record[name])
      const tally = tallies.get(JSON.stringify(keys)) ?? { keys, count: 0, sum: 0, lost: 0, min: null, max: null }
      tallies.set(JSON.stringify(keys), tally)
      const value = record[column] as number | null
      if (value === null) continue
      // Neumaier's summation, as SQLite has it.
      const sum = tally.sum + Number(value)
      tally.lost += Math.abs(tally.sum) >= Math.abs(value) ? tally.sum - sum + Number(value) : value - sum + tally.sum
      tally.sum = sum
      tally.count++
      if (tally.min === null || value < tally.min) tally.min = value
      if (tally.max === null || value > tally.max) tally.max = value
    }
  }
  return [...tallies.values()].map(({ keys, count, sum, lost, min, max }) => ({
    keys,
    value: { count, min, max, sum: sum + lost, avg: count > 0 ? (sum + lost) / count : null }[measure],
  }))
}

const byCodePoint = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b))

function compareKeys(a: unknown, b: unknown): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null)
  if (typeof a === 'string' && typeof b === 'string') return byCodePoint(sortKey(a), sortKey(b)) || byCodePoint(a, b)
  return Number(a) - Number(b)
}

/** Past 15 digits a sum of fractions is noise, and the databases' noise differs. */
function tidy(measure: Measure, value: unknown): unknown {
  if (measure === 'min' || measure === 'max' || (measure === 'avg' && value === null)) return value
  return Number.isInteger(Number(value)) ? Number(value) : Number(Number(value).toPrecision(15))
}

/** One object for each group, in order, with the columns' values and the measure under its own name. */
export async function aggregate(
  guard: Guard,
  table: Table,
  spec: QuerySpec,
  { groups, measure, column }: { groups: readonly string[]; measure: Measure; column: string },
): Promise<Array<Record<string, unknown>>> {
  checkColumns(table, groups, measure, column)
  const query = await Query.plan(guard, table, spec, [...groups, column])
  query.watch([])
  const found = await (query.selection.isExact && !spec.locks ? measureInSql : measureByScan)(
    query,
    groups,
    measure,
    column,
  )
  if (groups.length === 0 && found.length === 0) found.push({ keys: [], value: null })
  found.sort((a, b) => a.keys.reduce((order: number, key, index) => order || compareKeys(key, b.keys[index]), 0))
  return found.map(({ keys, value }) => ({
    ...Object.fromEntries(groups.map((name, index) => [name, keys[index]])),
    [measure]: tidy(measure, value),
  }))
}
