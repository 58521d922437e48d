// Reads the filters that apps write.

import { spellingsOf } from '../fields/text.js'
import { isRecord } from '../http/body.js'
import { suggest, UsageError } from '../support/errors.js'
import { and, type Condition, isIn, link, not, type Ordering, or } from './condition.js'
import { alongRelation, EVERY, hasManyNamed, type Relation, relationOf } from './relations.js'
import type { SqlType } from './sql-type.js'
import { fitted, typeOf } from './storage.js'
import type { Table } from './table.js'

export type AnyFilter = Record<string, unknown>

export interface FilterScope {
  /** Gathers the columns that a query names. A rule has none, as it sees every row and column. */
  used?: Set<string>
  /** The records on which the user has a right. */
  recordsWith(table: Table, right: string): Condition
  depth?: number
  /** Counts the conditions that had nothing to compare with. */
  senseless?: { count: number }
}

const ORDERINGS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const
const OPERATORS = ['not', 'in', 'contains', 'lacks', ...Object.keys(ORDERINGS)]
const MOST_LEVELS = 500

/** An absent value, such as an anonymous user's id, must not widen a query. `Number()` turns one into NaN. */
const isAbsent = (value: unknown): boolean => value === undefined || Number.isNaN(value)

function holdsAbsent(filter: unknown): boolean {
  return Array.isArray(filter) || isRecord(filter) ? Object.values(filter).some(holdsAbsent) : isAbsent(filter)
}

/** What matches nothing for want of a usable value must not match everything once it is negated. */
function negate(source: unknown, scope: FilterScope, parse: (scope: FilterScope) => Condition): Condition {
  const senseless = scope.senseless ?? { count: 0 }
  const before = senseless.count
  const condition = parse({ ...scope, senseless })
  return senseless.count === before && !holdsAbsent(source) && not(condition)
}

function listIn(table: Table, name: string, value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value
  throw new UsageError(`"${name}" in a filter on ${table.name} needs a list.`)
}

function contains(table: Table, column: string, given: unknown): Condition {
  if (typeOf(table, column) !== 'text')
    throw new UsageError(`${table.name}.${column} is no text, so it cannot contain any.`)
  const value = fitted('text', given)
  return typeof value === 'string' && { op: 'contains', column, value }
}

function equals(table: Table, column: string, given: readonly unknown[]): Condition {
  const type = typeOf(table, column)
  const values = given.map((value) => fitted(type, value)).filter((value) => value !== undefined)
  const isEmail = table.columns[column]?.kind === 'email'
  return isIn(
    column,
    isEmail ? [...new Set(values.flatMap((address) => [address, ...spellingsOf(String(address))]))] : values,
  )
}

function checkSingle(table: Table, column: string, value: unknown): void {
  if (!Array.isArray(value) && !isRecord(value)) return
  const remedy = table.columns[column]?.options.multiple
    ? `{ ${column}: { contains: value } }`
    : `{ ${column}: { in: [ … ] } }, or { not: { ${column}: { … } } }`
  throw new UsageError(`A filter compares ${table.name}.${column} with a list or an object. Write ${remedy}.`)
}

/** A bound that the column could not hold, such as 4.5 for an integer, stands for the nearest that it could. */
function fittedBound(type: SqlType, op: Ordering, given: unknown): unknown {
  if (typeof given !== 'number' || (type !== 'bigint' && type !== 'double precision')) return fitted(type, given)
  const most = type === 'bigint' ? 2 ** 53 : Number.MAX_VALUE
  const bound = Math.max(-most, Math.min(most, given))
  if (type !== 'bigint') return bound
  return op === '>' || op === '<=' ? Math.floor(bound) : Math.ceil(bound)
}

function compare(table: Table, column: string, operator: string, given: unknown, scope: FilterScope): Condition {
  if (isAbsent(given)) return false
  const values = operator === 'in' ? listIn(table, 'in', given) : [given]
  for (const value of values) checkSingle(table, column, value)
  if (operator === 'in') return equals(table, column, values)
  if (operator === '=') return given === null ? { op: 'blank', column } : equals(table, column, values)
  if (operator === 'not') return not(compare(table, column, '=', given, scope))
  if (operator === 'contains') return contains(table, column, given)
  if (operator === 'lacks') return not(contains(table, column, given))
  const [type, op] = [typeOf(table, column), ORDERINGS[operator as keyof typeof ORDERINGS]]
  const value = fittedBound(type, op, given)
  if (value === undefined && given !== null && scope.senseless) scope.senseless.count++
  return value !== undefined && { op, column, value, isText: type === 'text' }
}

function related(relation: Relation, filter: unknown, scope: FilterScope): Condition {
  const { column, table, key } = relation
  const used = scope.used && new Set([key])
  const where = and(
    alongRelation(relation, [filter]).map((own) => parseFilter(table, own, used ? { ...scope, used } : scope)),
  )
  return used ? { op: 'link', column, table, key, where, used } : link({ column, table, key, where })
}

function checkOperator(table: Table, name: string, operator: string, known: readonly string[]): void {
  if (!known.includes(operator))
    throw new UsageError(`A filter on ${table.name}.${name} has no operator "${operator}". ${suggest(operator, known)}`)
}

function onHasMany(table: Table, name: string, relation: Relation, wanted: unknown, scope: FilterScope): Condition {
  if (isAbsent(wanted)) return false
  if (!isRecord(wanted))
    throw new UsageError(`A filter on ${table.name}.${name} needs { some: { … } } or { none: { … } }.`)
  const parts = Object.entries(wanted).map(([operator, filter]) => {
    checkOperator(table, name, operator, ['some', 'none'])
    const some = (within: FilterScope): Condition => related(relation, filter, within)
    return operator === 'some' ? some(scope) : negate(filter, scope, some)
  })
  return and(parts)
}

function onColumn(table: Table, column: string, wanted: unknown, scope: FilterScope): Condition {
  const kind = column === 'id' ? 'integer' : table.column(column).kind
  if (kind === 'password' && !scope.used)
    throw new UsageError(`A rule cannot look at the password ${table.name}.${column}.`)
  scope.used?.add(column)
  if (!isRecord(wanted)) return compare(table, column, '=', wanted, scope)
  const parts = Object.entries(wanted).map(([operator, value]) => {
    checkOperator(table, column, operator, kind === 'reference' ? [...OPERATORS, 'is', 'can'] : OPERATORS)
    if (operator === 'is') return related(relationOf(table, column), value, scope)
    if (operator !== 'can') return compare(table, column, operator, value, scope)
    const relation = relationOf(table, column)
    return !isAbsent(value) && link({ ...relation, where: scope.recordsWith(relation.table, String(value)) })
  })
  return and(parts)
}

function onName(table: Table, name: string, wanted: unknown, scope: FilterScope): Condition {
  // A column outranks `and` and `not`, which models have always been free to use as names.
  if (Object.hasOwn(table.columns, name)) return onColumn(table, name, wanted, scope)
  if (name === 'not') return negate(wanted, scope, (within) => parseFilter(table, wanted, within))
  if (name === 'or' || name === 'and' || name === EVERY) {
    if (isAbsent(wanted)) return false
    return (name === 'or' ? or : and)(listIn(table, name, wanted).map((filter) => parseFilter(table, filter, scope)))
  }
  const many = hasManyNamed(table, name)
  return many ? onHasMany(table, name, many, wanted, scope) : onColumn(table, name, wanted, scope)
}

export function parseFilter(table: Table, filter: unknown, outer: FilterScope): Condition {
  if (isAbsent(filter)) return false
  const { used, recordsWith, senseless, depth = 0 } = outer
  const scope = { used, recordsWith, senseless, depth: depth + 1 }
  if (scope.depth > MOST_LEVELS)
    throw new UsageError(`A filter on ${table.name} is nested more than ${MOST_LEVELS} deep.`)
  if (typeof filter !== 'object' || filter === null || Array.isArray(filter))
    throw new UsageError(`A filter on ${table.name} must be an object, such as { id: 1 }.`)
  return and(Object.keys(filter).map((name) => onName(table, name, (filter as AnyFilter)[name], scope)))
}
