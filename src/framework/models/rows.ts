import { type Condition, isIn } from './condition.js'
import type { Row } from './record.js'
import { Statement } from './statement.js'
import { decoderFor } from './storage.js'
import type { Table } from './table.js'
import { watchRows } from './watches.js'

/** A further column of a statement. It is named `_0`, `_1` and so on. */
export type Extra = (statement: Statement, alias: string) => string

const decoders = new WeakMap<Table, ReturnType<typeof decoderFor>>()

export function decodeRows(table: Table, rows: Array<Record<string, unknown>>): Row[] {
  if (!decoders.has(table)) decoders.set(table, decoderFor(table))
  return rows.map(decoders.get(table) as ReturnType<typeof decoderFor>)
}

export const NO_EXTRAS: readonly Extra[] = []

const selectLists = new WeakMap<Table, string>()

/** The table has to be the statement's first, so that its columns are always written alike. */
export function selectList(statement: Statement, table: Table, alias: string, extras: readonly Extra[]): string {
  if (!selectLists.has(table))
    selectLists.set(table, table.selected.map((column) => statement.column(alias, column)).join(', '))
  return extras.reduce(
    (list, extra, index) => `${list}, ${extra(statement, alias)} as _${index}`,
    selectLists.get(table) as string,
  )
}

/** Whether the row meets a condition, as 1 or 0. */
export function flagFor(table: Table, condition: Condition): Extra {
  return (statement, alias) => `case when ${statement.where(table, alias, condition, true)} then 1 else 0 end`
}

export interface Fetching {
  extras?: readonly Extra[]
  locks?: boolean
  /** More conditions, the order and the limit. */
  rest?: Extra
}

/** Whole records, with no access check. */
export async function fetchRows(
  table: Table,
  where: Condition,
  { extras = NO_EXTRAS, locks, rest }: Fetching = {},
): Promise<Row[]> {
  // A locking read takes SQLite's one write lock, which covers every row, whatever it finds.
  if (where === false && !locks) return []
  const statement = new Statement(table)
  const alias = statement.alias()
  const lock = locks && statement.db.dialect === 'postgres' ? ` for no key update of ${alias}` : ''
  const text = `select ${selectList(statement, table, alias, extras)} from "${table.tableName}" ${alias} where ${statement.where(table, alias, where)} ${rest?.(statement, alias) ?? ''}${lock}`
  return decodeRows(table, await statement.run(text, locks))
}

/** A whole record, which nobody else can change until the transaction ends. */
export async function lockRow(table: Table, id: number | undefined): Promise<Row | undefined> {
  if (id === undefined) return undefined
  noteLock(table, id)
  return (await fetchRows(table, isIn('id', [id]), { locks: true }))[0]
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

export async function fetchByIds(
  table: Table,
  ids: readonly number[],
  extras?: readonly Extra[],
): Promise<Map<number, Row>> {
  watchRows(table, isIn('id', ids), 'all')
  return new Map((await fetchRows(table, isIn('id', ids), { extras })).map((row) => [row.id, row]))
}

/** An id as a URL or a user has it. Anything else is no record's. */
export function asId(given: unknown): number | undefined {
  const id = typeof given === 'string' && /^\d{1,15}$/.test(given) ? Number(given) : given
  return Number.isSafeInteger(id) ? (id as number) : undefined
}
