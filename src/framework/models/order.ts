// The order of a query, and how to go on from a place in it.
import { HttpError } from '../support/errors.js'
import type { Extra } from './rows.js'
import type { SqlType } from './sql-type.js'
import type { Statement } from './statement.js'
import { fitted } from './storage.js'

export interface OrderKey {
  name: string
  value: Extra
  direction: 'asc' | 'desc'
  type: SqlType
  isAlphabetical: boolean
  /** PostgreSQL reads an index backwards only with blanks first, so a column that should have none is left that way. */
  blanks: 'none' | 'first' | 'last'
}

/** The value of each key for one row, as `positionExtras` selects them. */
export type Position = readonly unknown[]

export function orderClause(keys: readonly OrderKey[], statement: Statement, alias: string): string {
  const terms = keys.map(({ value, direction, isAlphabetical, blanks }) => {
    const own = value(statement, alias)
    const way = blanks === 'none' ? ` ${direction}` : ` ${direction} nulls ${blanks}`
    return (isAlphabetical ? statement.alphabetically(own).join(`${way}, `) : own) + way
  })
  return `order by ${terms.join(', ')}`
}

/** As text on PostgreSQL, whose times are finer than a Date. */
export function positionExtras(keys: readonly OrderKey[]): Extra[] {
  return keys.map(({ value }) => (statement, alias) => {
    const own = value(statement, alias)
    return statement.db.dialect === 'postgres' ? `cast(${own} as text)` : own
  })
}

/** The stretches of rows that come after a position, in order. Blanks are apart, so that an index can serve each. */
export function stretchesAfter(keys: readonly OrderKey[], position: Position, index = 0): Extra[] {
  const { value, direction, type, isAlphabetical, blanks } = keys[index] as OrderKey
  const last = position[index]
  const isBlank: Extra = (...place) => `${value(...place)} is null`
  const later: Extra = (statement, alias) =>
    stretchesAfter(keys, position, index + 1)
      .map((stretch) => `(${stretch(statement, alias)})`)
      .join(' or ')
  if (last === null) {
    const rest: Extra = (...place) => `${isBlank(...place)} and (${later(...place)})`
    return blanks === 'first' ? [rest, (...place) => `not (${isBlank(...place)})`] : [rest]
  }
  const op = direction === 'asc' ? '>' : '<'
  const rest: Extra = (statement, alias) => {
    const [own, bound] = [value(statement, alias), statement.value(last, type)]
    const isBeyond = statement.compare(own, op, bound, isAlphabetical)
    if (index === keys.length - 1) return isBeyond
    return `${statement.compare(own, `${op}=`, bound, isAlphabetical)} and (${isBeyond} or ${later(statement, alias)})`
  }
  return blanks === 'last' ? [rest, isBlank] : [rest]
}

const nameOf = (model: string, keys: readonly OrderKey[]): string =>
  [model, ...keys.map(({ name, direction }) => (direction === 'asc' ? name : `-${name}`))].join()

/** It holds only what the user could read from the record itself, so it needs no signature. */
export function toCursor(model: string, keys: readonly OrderKey[], position: Position): string {
  return Buffer.from(JSON.stringify([nameOf(model, keys), ...position])).toString('base64url')
}

function couldBe(value: unknown, { type, blanks }: OrderKey): boolean {
  if (value === null) return blanks !== 'none'
  const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '\0'
  if (type === 'boolean') return /^(?:[01]|true|false)$/.test(text)
  if (type === 'double precision') return /^-?\d+(?:\.\d+)?(?:e[+-]\d+)?$/.test(text) && Number.isFinite(Number(text))
  if (type === 'bigint') return /^-?\d{1,18}$/.test(text)
  if (type !== 'timestamptz') return fitted(type, text) !== undefined
  const [, day] =
    /^(.{10})[T ](?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d{1,6})?(?:Z|[+-](?:0\d|1[0-5])(?::[0-5]\d){0,2})?$/.exec(
      text,
    ) ?? []
  return fitted('date', day) !== undefined
}

export function fromCursor(model: string, keys: readonly OrderKey[], cursor: string): Position {
  try {
    const [name, ...position] = JSON.parse(Buffer.from(cursor, 'base64url').toString())
    if (name === nameOf(model, keys) && keys.every((key, index) => couldBe(position[index], key))) return position
  } catch {
    // It gets the same answer as one that is well formed but wrong.
  }
  throw new HttpError(400, 'This cursor is not one of this list’s. Start again from the first page.')
}
