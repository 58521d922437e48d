import type { Connection, Dialect, Engine } from './engine.js'

/** PostgreSQL queues every later read behind a change that waits for its table, so such a wait must be short. */
const TABLE_LOCK_MS = 300

const BEFORE_CHANGING_SCHEMA: Record<Dialect, string[]> = {
  // With foreign keys on, dropping a table to rebuild it would delete its children's rows.
  sqlite: ['pragma foreign_keys = off', 'begin immediate'],
  postgres: [
    'begin',
    ...['statement', 'lock', 'idle_in_transaction_session'].map((wait) => `set local ${wait}_timeout = 0`),
    // SQLite's write lock does the same.
    'select pg_advisory_xact_lock(7469667479)',
    `set local lock_timeout = ${TABLE_LOCK_MS}`,
  ],
}

async function runFirst(connection: Connection, statements: readonly string[]): Promise<Connection> {
  try {
    for (const statement of statements) await connection.query(statement)
    return connection
  } catch (error) {
    connection.abandon(error as Error)
    throw error
  }
}

export async function begin(engine: Engine, dialect: Dialect, purpose?: 'notes'): Promise<Connection> {
  return runFirst(await engine.acquire(purpose), [dialect === 'sqlite' ? 'begin immediate' : 'begin'])
}

/** One process at a time can hold such a transaction, and for as long as it needs. */
export async function beginSchemaChange(engine: Engine, dialect: Dialect): Promise<Connection> {
  return runFirst(await engine.acquire('schema'), BEFORE_CHANGING_SCHEMA[dialect])
}
