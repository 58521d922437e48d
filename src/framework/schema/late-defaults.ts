// During a rolling deploy, old processes insert rows without the columns that the new code has added.
import { type Expression, sql } from 'kysely'
import type { Database } from '../db/database.js'
import { Entries } from '../db/entries.js'
import { defaultOf } from '../fields/check.js'
import { toStored } from '../models/storage.js'
import type { Table } from '../models/table.js'
import { bootstrapUser } from '../session/user.js'

/** Holds `table.column` for each column that was added with a default in SQL. */
const IN_SQL = 'sql defaults'
/** Holds the last id at the time, for each column that was added with a default that only code can work out. */
const TO_FILL = 'late defaults'
const FILLED_FOR_MS = 7 * 86_400_000

const nameOf = ({ tableName }: Table, column: string): string => `${tableName}.${column}`

/** A default that is a plain value, as SQL. */
export function sqlDefaultOf(table: Table, column: string): Expression<unknown> | undefined {
  const field = table.column(column)
  const fallback = field.options.default
  if (fallback == null || typeof fallback === 'function' || field.kind === 'password') return undefined
  // The old code's second insert would be a duplicate.
  if (table.indexes.some(({ unique, columns }) => unique && columns.length === 1 && columns[0] === column))
    return undefined
  const stored = toStored(field, fallback)
  if (typeof stored === 'boolean' || typeof stored === 'number') return sql.raw(String(stored))
  return sql.raw(`'${(stored instanceof Date ? stored.toISOString() : String(stored)).replaceAll("'", "''")}'`)
}

/** Notes a column that has just been added to a table which may be in use. */
export async function noteAddedColumn(table: Table, column: string): Promise<void> {
  const { db } = table.home
  const { kind, options } = table.column(column)
  const entries = new Entries(db)
  if (sqlDefaultOf(table, column)) return entries.set(IN_SQL, nameOf(table, column), true, Number.MAX_SAFE_INTEGER)
  // A function that looks at the user cannot be asked later.
  if (typeof options.default !== 'function' || options.default.length > 0 || kind === 'password') return
  const last = await db.kysely
    .selectFrom(table.tableName)
    .select('id')
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst()
  await entries.set(TO_FILL, nameOf(table, column), last?.id ?? 0, Date.now() + FILLED_FOR_MS)
}

async function notedColumns(
  db: Database,
  scope: string,
  tables: readonly Table[],
): Promise<Array<[Table, string, unknown]>> {
  const noted = new Map((await new Entries(db).list(scope)).map(({ name, value }) => [name, value]))
  return tables.flatMap((table) =>
    Object.keys(table.columns)
      .filter((column) => noted.has(nameOf(table, column)))
      .map((column): [Table, string, unknown] => [table, column, noted.get(nameOf(table, column))]),
  )
}

/** SQLite cannot change a default, so this code has to overrule one that its model no longer has. */
export async function overruleSqlDefaults(db: Database, tables: readonly Table[]): Promise<void> {
  for (const [table, column] of await notedColumns(db, IN_SQL, tables)) table.blanks[column] = null
}

export async function fillLateRows(db: Database, tables: readonly Table[]): Promise<void> {
  for (const [table, column, lastId] of await notedColumns(db, TO_FILL, tables)) {
    const field = table.column(column)
    const late = db.kysely.selectFrom(table.tableName).select('id').where('id', '>', lastId).where(column, 'is', null)
    for (const { id } of await late.execute()) {
      const value = toStored(field, await defaultOf(field, { user: bootstrapUser, models: table.home }))
      if (value === null) break
      await db.kysely
        .updateTable(table.tableName)
        .set(column, value)
        .where('id', '=', id)
        .where(column, 'is', null)
        .execute()
    }
  }
}
