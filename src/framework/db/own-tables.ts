import { beginSchemaChange } from './begin.js'
import type { Dialect, Engine } from './engine.js'

/** Statements that take the framework's own tables to each format version. Add to the end; never edit one. */
const FORMATS: ReadonlyArray<(dialect: Dialect) => string[]> = [
  (dialect) => [
    'create table _jifty_entries (scope text not null, name text not null, value text not null, expires bigint not null, primary key (scope, name))',
    'create index _jifty_entries_expires on _jifty_entries (expires)',
    `create table _jifty_events (id ${dialect === 'sqlite' ? 'integer primary key autoincrement' : 'bigserial primary key'}, sender text not null, payload text not null, created bigint not null)`,
    'create table _jifty_versions (owner text primary key, version integer not null)',
  ],
]
const OWNER = 'jifty:format'

async function storedFormat(
  query: (sql: string, parameters: []) => ReturnType<Engine['read']>,
  dialect: Dialect,
): Promise<number> {
  const catalogue =
    dialect === 'sqlite' ? 'sqlite_master where name' : 'pg_tables where schemaname = current_schema() and tablename'
  if ((await query(`select 1 from ${catalogue} = '_jifty_versions'`, [])).rows.length === 0) return 0
  const format = Number(
    (await query(`select version from _jifty_versions where owner = '${OWNER}'`, [])).rows[0]?.version,
  )
  if (format <= FORMATS.length) return format
  throw new Error(
    `This database has format ${format}, from a newer jifty-ts. This version knows up to ${FORMATS.length}: upgrade it.`,
  )
}

export async function upgradeOwnTables(engine: Engine, dialect: Dialect): Promise<void> {
  if ((await storedFormat(engine.read, dialect)) === FORMATS.length) return
  const connection = await beginSchemaChange(engine, dialect)
  try {
    const pending = FORMATS.slice(await storedFormat(connection.query, dialect))
    for (const statement of pending.flatMap((format) => format(dialect))) await connection.query(statement)
    await connection.query(
      `insert into _jifty_versions values ('${OWNER}', ${FORMATS.length}) on conflict (owner) do update set version = excluded.version`,
    )
    await connection.query('commit')
    connection.release()
  } catch (error) {
    connection.abandon(error as Error)
    throw error
  }
}
