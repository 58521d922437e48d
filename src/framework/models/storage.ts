// How each kind of field is kept in SQL.
import { createHash } from 'node:crypto'
import type { Field, Kind } from '../fields/field.js'
import { UsageError } from '../support/errors.js'
import type { Row } from './record.js'
import type { Index, Table } from './table.js'

export type SqlType = 'text' | 'bigint' | 'double precision' | 'boolean' | 'date' | 'timestamptz'

const TYPES: Partial<Record<Kind, SqlType>> = {
  integer: 'bigint',
  reference: 'bigint',
  decimal: 'double precision',
  boolean: 'boolean',
  date: 'date',
  datetime: 'timestamptz',
}

export function sqlTypeOf({ kind, options: { options, multiple } }: Field): SqlType {
  const hasNumbers =
    !multiple &&
    Array.isArray(options) &&
    options.length > 0 &&
    options.every((option) => typeof (option.value ?? option) === 'number')
  return hasNumbers ? 'double precision' : (TYPES[kind] ?? 'text')
}

export function toStored(field: Field, value: unknown): unknown {
  if (value == null) return null
  if (field.options.multiple) return JSON.stringify(value)
  if (typeof value === 'number' && sqlTypeOf(field) === 'text') {
    throw new UsageError(
      'A column whose options come from a function stores text. Give its options string values, or use field.reference().',
    )
  }
  return value
}

/** Changes a row from the database into a record, in place. */
export function decoderFor({ columns }: Table): (row: Record<string, unknown>) => Row {
  const steps = Object.entries(columns).flatMap(
    ([name, { kind, options }]): Array<[string, (stored: never) => unknown]> => {
      if (options.multiple) return [[name, (stored) => JSON.parse(stored ?? '[]')]]
      if (kind === 'boolean') return [[name, (stored) => (stored === null ? null : Boolean(stored))]]
      return kind === 'datetime' ? [[name, (stored) => (stored === null ? null : new Date(stored))]] : []
    },
  )
  return (row) => {
    for (const [name, decode] of steps) row[name] = decode(row[name] as never)
    return row as Row
  }
}

/** PostgreSQL cuts names at 63 bytes. */
export function indexName({ tableName }: Table, { columns, unique }: Index): string {
  const name = `${tableName}_${columns.join('_')}_${unique ? 'unique' : 'index'}`
  return name.length <= 63
    ? name
    : `${name.slice(0, 54)}_${createHash('sha256').update(name).digest('hex').slice(0, 8)}`
}
