import { type Expression, type ExpressionBuilder, type SqlBool, sql } from 'kysely'
import type { AnyTables } from '../db/query-builder.js'
import { isRecord } from '../http/body.js'
import { suggest, UsageError } from '../support/errors.js'
import { sqlTypeOf } from './storage.js'
import type { Table } from './table.js'

export type AnyFilter = Record<string, unknown>
type Builder = ExpressionBuilder<AnyTables, string>

const ORDERINGS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const
const OPERATORS = ['not', 'in', 'contains', 'lacks', ...Object.keys(ORDERINGS)]
const NOTHING = sql<SqlBool>`1 = 0`

export function columnsIn(filter: AnyFilter): string[] {
  return Object.entries(filter).flatMap(([name, condition]) =>
    name === 'or' ? (condition as AnyFilter[]).flatMap(columnsIn) : [name],
  )
}

/** Whether a column could hold this. Comparing with anything else matches nothing, in both databases alike. */
function fits(table: Table, column: string, value: unknown): boolean {
  const type = column === 'id' ? 'bigint' : sqlTypeOf(table.column(column))
  if (type === 'bigint') return Number.isSafeInteger(value) || (typeof value === 'string' && /^-?\d{1,15}$/.test(value))
  if (type === 'double precision') return Number.isFinite(value)
  if (type === 'timestamptz') return value instanceof Date && !Number.isNaN(value.getTime())
  if (type === 'date')
    return (
      typeof value === 'string' &&
      /^(?!0000)\d{4}-\d\d-\d\d$/.test(value) &&
      new Date(value).toJSON()?.startsWith(value) === true
    )
  return type === 'boolean' ? typeof value === 'boolean' : typeof value === 'string' && !value.includes('\0')
}

function contains(table: Table, column: string, text: unknown): Expression<SqlBool> {
  if (column === 'id' || sqlTypeOf(table.column(column)) !== 'text')
    throw new UsageError(`${table.name}.${column} is no text, so it cannot contain any.`)
  if (typeof text !== 'string' || text.includes('\0')) return NOTHING
  const isSqlite = table.home.db.dialect === 'sqlite'
  const [lower, position] = isSqlite ? [sql`jifty_lower`, sql`instr`] : [sql`lower`, sql`strpos`]
  const stored = sql`coalesce(${sql.ref(column)}, '')`
  if (table.column(column).options.multiple) return sql`${position}(${stored}, ${JSON.stringify(text)}) > 0`
  return sql`${position}(${lower}(${stored}), ${lower}(${text.normalize('NFC')})) > 0`
}

function compare(eb: Builder, table: Table, column: string, operator: string, given: unknown): Expression<SqlBool> {
  const value = typeof given === 'string' ? given.normalize('NFC') : given
  // An absent value, such as an anonymous user's id, must not widen a query.
  if (value === undefined) return NOTHING
  if (operator === 'contains') return contains(table, column, value)
  if (operator === 'lacks') return eb.not(eb.parens(contains(table, column, value)))
  if (operator === 'not')
    return value === null
      ? eb(column, 'is not', null)
      : eb.or([eb(column, 'is', null), eb.not(eb.parens(compare(eb, table, column, '=', value)))])
  if (operator === 'in') {
    const values = (value as unknown[]).filter((item) => fits(table, column, item))
    return values.length > 0 ? eb(column, 'in', values) : NOTHING
  }
  if (operator === '=' && value === null) return eb(column, 'is', null)
  return fits(table, column, value) ? eb(column, ORDERINGS[operator as keyof typeof ORDERINGS] ?? '=', value) : NOTHING
}

export function toExpression(eb: Builder, table: Table, filter: AnyFilter): Expression<SqlBool> {
  const conditions = Object.entries(filter).flatMap(([column, condition]) => {
    if (column === 'or') return [eb.or((condition as AnyFilter[]).map((option) => toExpression(eb, table, option)))]
    if (!isRecord(condition)) return [compare(eb, table, column, '=', condition)]
    return Object.entries(condition).map(([operator, value]) => {
      if (OPERATORS.includes(operator)) return compare(eb, table, column, operator, value)
      throw new UsageError(
        `A filter on ${table.name}.${column} has no operator "${operator}". ${suggest(operator, OPERATORS)}`,
      )
    })
  })
  return eb.and(conditions)
}
