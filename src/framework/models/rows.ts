import type { CompiledQuery, SelectQueryBuilder } from 'kysely'
import { noteRead } from '../bus/reads.js'
import type { AnyTables } from '../db/query-builder.js'
import type { Row } from './record.js'
import { decoderFor } from './storage.js'
import type { Table } from './table.js'

export type Select = SelectQueryBuilder<AnyTables, string, Record<string, unknown>>

const MOST_PARAMETERS = 5000
const decoders = new WeakMap<Table, ReturnType<typeof decoderFor>>()

export function decodeRows(table: Table, rows: Array<Record<string, unknown>>): Row[] {
  if (!decoders.has(table)) decoders.set(table, decoderFor(table))
  return rows.map(decoders.get(table) as ReturnType<typeof decoderFor>)
}

export function from(table: Table): Select {
  noteRead(table.name)
  return table.home.db.kysely.selectFrom(table.tableName)
}

/** Whole records, with no access check. */
export async function fetchRows(table: Table, { sql, parameters }: CompiledQuery, locks = false): Promise<Row[]> {
  noteRead(table.name)
  const { db } = table.home
  // SQLite's one write lock, which a locking read takes, covers every row.
  const text = locks && db.dialect === 'postgres' ? `${sql} for no key update` : sql
  return decodeRows(table, (await db.execute(text, parameters, locks ? 'locks' : 'reads')).rows)
}

/** A whole record, which nobody else can change until the transaction ends. */
export async function lockRow(table: Table, id: number | undefined): Promise<Row | undefined> {
  if (id === undefined) return undefined
  noteLock(table, id)
  return (await fetchRows(table, from(table).where('id', '=', id).select(table.selected).compile(), true))[0]
}

/** Has a retry of the running action take this lock first. */
export function noteLock(table: Table, id: number): void {
  table.home.db.readLogs.current?.noteLock(table.tableName, id, () => lockRow(table, id))
}

/** Notes records that the app is handed, as they are before it can change them. */
export function noteSeen(table: Table, records: readonly Row[], areLocked = false): void {
  const log = table.home.db.readLogs.current
  if (log === undefined) return
  for (const record of records) {
    log.noteRead(table.tableName, record, areLocked)
    if (areLocked) noteLock(table, record.id)
  }
}

/** The records whose `column` is one of `ids`, in order of id. */
export async function fetchByIds(table: Table, column: string, ids: readonly number[]): Promise<Row[]> {
  const batches: Row[][] = []
  for (let start = 0; start < ids.length; start += MOST_PARAMETERS) {
    batches.push(
      await fetchRows(
        table,
        from(table)
          .where(column, 'in', ids.slice(start, start + MOST_PARAMETERS))
          .orderBy('id')
          .select(table.selected)
          .compile(),
      ),
    )
  }
  return batches.flat()
}

/** An id as a URL or a user has it. Anything else is no record's. */
export function asId(given: unknown): number | undefined {
  const id = typeof given === 'string' && /^\d{1,15}$/.test(given) ? Number(given) : given
  return Number.isSafeInteger(id) ? (id as number) : undefined
}
