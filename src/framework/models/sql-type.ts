import type { Field, Kind } from '../fields/field.js'

export type SqlType = 'text' | 'bigint' | 'double precision' | 'boolean' | 'date' | 'timestamptz'

const TYPES: Partial<Record<Kind, SqlType>> = {
  integer: 'bigint',
  money: 'bigint',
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
