import { beginSchemaChange } from './begin.js'
import type { Dialect, Engine } from './engine.js'

const serial = (dialect: Dialect): string =>
  dialect === 'sqlite' ? 'integer primary key autoincrement' : 'bigserial primary key'

/** Statements that take the framework's own tables to each format version. Add to the end; never edit one. */
const FORMATS: ReadonlyArray<(dialect: Dialect) => string[]> = [
  (dialect) => [
    'create table _jifty_entries (scope text not null, name text not null, value text not null, expires bigint not null, primary key (scope, name))',
    'create index _jifty_entries_expires on _jifty_entries (expires)',
    `create table _jifty_events (id ${serial(dialect)}, sender text not null, payload text not null, created bigint not null)`,
    'create table _jifty_versions (owner text primary key, version integer not null)',
  ],
  (dialect) => [
    `create table _jifty_jobs (id ${serial(dialect)}, name text not null, args text not null, actor text, state text not null, due bigint not null,
      failures integer not null default 0, losses integer not null default 0, twin text, holder text, error text, created bigint not null)`,
    'create index _jifty_jobs_due on _jifty_jobs (state, name, due, id)',
    'create unique index _jifty_jobs_twin on _jifty_jobs (name, twin) where twin is not null',
  ],
]

/** The row that says which format the tables have. A database without it has format 1. */
const HAS = 'jifty:tables'
/** The row that says which format a process has to know. A format that only adds leaves it, so older code still starts. */
const NEEDS = 'jifty:format'

async function storedFormat(
  query: (sql: string, parameters: []) => ReturnType<Engine['read']>,
  dialect: Dialect,
): Promise<number> {
  const catalogue =
    dialect === 'sqlite' ? 'sqlite_master where name' : 'pg_tables where schemaname = current_schema() and tablename'
  if ((await query(`select 1 from ${catalogue} = '_jifty_versions'`, [])).rows.length === 0) return 0
  const { rows } = await query(`select owner, version from _jifty_versions where owner in ('${HAS}', '${NEEDS}')`, [])
  const [needed, present] = [NEEDS, HAS].map((name) => rows.find(({ owner }) => owner === name)?.version)
  if (Number(needed) <= FORMATS.length) return Number(present ?? 1)
  throw new Error(
    `This database has format ${needed}, from a newer jifty-ts. This version knows up to ${FORMATS.length}: upgrade it.`,
  )
}

export async function upgradeOwnTables(engine: Engine, dialect: Dialect): Promise<void> {
  if ((await storedFormat(engine.read, dialect)) >= FORMATS.length) return
  const connection = await beginSchemaChange(engine, dialect)
  try {
    const pending = FORMATS.slice(await storedFormat(connection.query, dialect))
    for (const statement of pending.flatMap((format) => format(dialect))) await connection.query(statement)
    await connection.query(
      `insert into _jifty_versions values ('${NEEDS}', 1), ('${HAS}', ${FORMATS.length})
      on conflict (owner) do update set version = excluded.version where _jifty_versions.version < excluded.version`,
    )
    await connection.query('commit')
    await connection.release()
  } catch (error) {
    connection.abandon(error as Error)
    throw error
  }
}
