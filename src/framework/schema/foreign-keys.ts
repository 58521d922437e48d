import { sql } from 'kysely'
import type { Database } from '../db/database.js'
import { errorCode } from '../db/engine.js'
import type { Table } from '../models/table.js'
import { UsageError } from '../support/errors.js'

type ForeignKey = { name: string; target: string }

async function foreignKeysOf({ home, tableName }: Table, column: string): Promise<ForeignKey[]> {
  const text = `select conname as name, relname as target from pg_constraint
    join pg_class on pg_class.oid = confrelid join pg_attribute on attrelid = conrelid and conkey = array[attnum]
    where conrelid = to_regclass(quote_ident($1)) and attname = $2`
  return (await home.db.execute(text, [tableName, column], 'reads')).rows as ForeignKey[]
}

async function isEmpty({ kysely }: Database, table: string): Promise<boolean> {
  return (await kysely.selectFrom(table).select(sql`1`.as('found')).limit(1).executeTakeFirst()) === undefined
}

export const orphansLeft = (child: unknown, parent: unknown): UsageError =>
  new UsageError(
    `The upgrade would leave rows of ${child} without their ${parent}. Deletes do not cascade during an upgrade: delete those rows too.`,
  )

async function restore(table: Table, column: string): Promise<void> {
  const { model = '', onDelete = 'restrict' } = table.column(column).options
  const target = table.home.find(model).tableName
  await sql`alter table ${sql.id(table.tableName)} add foreign key (${sql.id(column)}) references ${sql.id(target)} (id) on delete ${sql.raw(onDelete)}`
    .execute(table.home.db.kysely)
    .catch((error) => Promise.reject(errorCode(error) === '23503' ? orphansLeft(table.tableName, target) : error))
}

/**
 * Takes away PostgreSQL's references to empty tables while the steps run. Such a table may only be standing in for one
 * that a step is about to rename. SQLite checks no references during an upgrade. Returns the function that puts them back.
 */
export async function liftReferencesToEmptyTables(
  db: Database,
  tables: readonly Table[],
): Promise<() => Promise<void>> {
  const lifted: Array<[Table, string]> = []
  for (const table of db.dialect === 'postgres' ? tables : []) {
    for (const column of Object.keys(table.columns).filter((name) => table.column(name).kind === 'reference')) {
      for (const { name, target } of await foreignKeysOf(table, column)) {
        if (!(await isEmpty(db, target))) continue
        await db.kysely.schema.alterTable(table.tableName).dropConstraint(name).execute()
        lifted.push([table, column])
      }
    }
  }
  return async () => {
    for (const [table, column] of lifted)
      if ((await foreignKeysOf(table, column)).length === 0) await restore(table, column)
  }
}
