// How each kind of field is kept in SQL.

import { canBeScaled } from '../attachments/thumbnails.js'
import { shortened } from '../db/column-names.js'
import type { Attachment } from '../fields/attachment.js'
import type { Field } from '../fields/field.js'
import { UsageError } from '../support/errors.js'
import type { Row } from './record.js'
import { type SqlType, sqlTypeOf } from './sql-type.js'
import type { Index, Table } from './table.js'

export const typeOf = (table: Table, column: string): SqlType =>
  column === 'id' ? 'bigint' : sqlTypeOf(table.column(column))

/** The value as a column of this type would hold it. Undefined if none could, so that both databases match nothing. */
export function fitted(type: SqlType, value: unknown): unknown {
  if (type === 'bigint') {
    const number = typeof value === 'string' && /^-?\d{1,15}$/.test(value) ? Number(value) : value
    return Number.isSafeInteger(number) ? number : undefined
  }
  if (type === 'double precision') return Number.isFinite(value) ? value : undefined
  if (type === 'timestamptz') return value instanceof Date && !Number.isNaN(value.getTime()) ? value : undefined
  if (type === 'boolean') return typeof value === 'boolean' ? value : undefined
  if (typeof value !== 'string' || value.includes('\0')) return undefined
  if (type === 'text') return value.normalize('NFC')
  return /^(?!0000)\d{4}-\d\d-\d\d$/.test(value) && new Date(value).toJSON()?.startsWith(value) ? value : undefined
}

export const isStoredAsJson = ({ options, isStructured, kind }: Field): boolean =>
  options.multiple || isStructured || kind === 'file'

export function toStored(field: Field, value: unknown): unknown {
  if (value == null) return null
  if (isStoredAsJson(field)) return JSON.stringify(value)
  if (typeof value === 'number' && sqlTypeOf(field) === 'text') {
    throw new UsageError(
      'A column whose options come from a function stores text. Give its options string values, or use field.reference().',
    )
  }
  return value
}

/** JSON has made texts of the times in a group or a list. */
function revived({ kind, options: { fields } }: Field, value: unknown): unknown {
  if (kind === 'datetime' && typeof value === 'string') return new Date(value)
  for (const row of fields && value ? ([value].flat() as Array<Record<string, unknown>>) : [])
    for (const [name, part] of Object.entries(fields ?? {})) if (name in row) row[name] = revived(part, row[name])
  return value
}

/** How to read what the database gives for a column, if it is not the value as it is. */
export function decoderOf(field: Field): ((stored: unknown) => unknown) | undefined {
  const { kind, options } = field
  if (field.isStructured)
    return (stored) => revived(field, JSON.parse(String(stored ?? (kind === 'list' ? '[]' : null))))
  if (kind === 'file' && !options.multiple) return (stored) => JSON.parse(String(stored))
  if (options.multiple) return (stored) => JSON.parse(String(stored ?? '[]'))
  if (kind === 'boolean') return (stored) => (stored === null ? null : Boolean(stored))
  return kind === 'datetime' ? (stored) => (stored === null ? null : new Date(stored as string)) : undefined
}

export const FILES_PREFIX = '/__jifty/files/'

function addUrls(table: Table, row: Row, column: string): void {
  for (const file of [row[column] ?? []].flat() as Attachment[]) {
    const url = `${FILES_PREFIX}${table.name}/${row.id}/${column}/${file.key}`
    const names = canBeScaled(file) ? Object.keys(table.column(column).options.thumbnails ?? {}) : []
    Object.assign(file, { url, thumbnails: Object.fromEntries(names.map((name) => [name, `${url}/${name}`])) })
  }
}

/** Changes a row from the database into a record, in place. */
export function decoderFor(table: Table): (row: Record<string, unknown>) => Row {
  const steps = Object.entries(table.columns).flatMap(([name, field]) => {
    const decode = decoderOf(field)
    return decode ? { name, decode } : []
  })
  return (row) => {
    for (const { name, decode } of steps) row[name] = decode(row[name])
    for (const column of table.fileColumns) addUrls(table, row as Row, column)
    return row as Row
  }
}

export function indexName({ tableName }: Table, { columns, unique, blanksAreEqual }: Index): string {
  return shortened(`${tableName}_${columns.join('_')}_${blanksAreEqual ? 'blanks_' : ''}${unique ? 'unique' : 'index'}`)
}
