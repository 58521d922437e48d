import type { Database } from '../db/database.js'
import type { SqlType } from '../models/sql-type.js'

/** What is in the database: each table's columns with their types, and each index's table. */
export interface Catalogue {
  tables: Map<string, Map<string, string>>
  indexes: Map<string, string>
  versions: Map<string, number>
}

const QUERIES = {
  sqlite: {
    columns: `select t.name as "table", c.name, c.type from sqlite_master t join pragma_table_info(t.name) c where t.type = 'table'`,
    indexes: `select name, tbl_name as "table" from sqlite_master where type = 'index'`,
  },
  postgres: {
    columns: `select table_name as "table", column_name as name, data_type as type from information_schema.columns where table_schema = current_schema()`,
    indexes: `select indexname as name, tablename as "table" from pg_indexes where schemaname = current_schema()`,
  },
}

const SPELLINGS: Record<SqlType, RegExp> = {
  text: /^(?:text|character varying|varchar)/,
  bigint: /^(?:big|small)?int(?:eger)?$/,
  'double precision': /^(?:double precision|real)$/,
  boolean: /^boolean$/,
  date: /^date$/,
  timestamptz: /^timestamp(?:tz| with time zone)$/,
}

export const isType = (found: string, wanted: SqlType): boolean => SPELLINGS[wanted].test(found.toLowerCase())

export async function readCatalogue(db: Database): Promise<Catalogue> {
  const read = async (text: string): Promise<Array<Record<string, string>>> =>
    (await db.execute(text, [], 'reads')).rows as never
  const tables: Catalogue['tables'] = new Map()
  for (const { table = '', name = '', type = '' } of await read(QUERIES[db.dialect].columns)) {
    tables.set(table, (tables.get(table) ?? new Map()).set(db.columnNames.declared(name), type))
  }
  const versions = await read('select owner, version from _jifty_versions')
  return {
    tables,
    indexes: new Map((await read(QUERIES[db.dialect].indexes)).map(({ name = '', table = '' }) => [name, table])),
    versions: new Map(versions.map(({ owner = '', version }) => [owner, Number(version)])),
  }
}
