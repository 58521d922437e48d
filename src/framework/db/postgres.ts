import type pg from 'pg'
import { type Engine, loadDriver, type Result } from './engine.js'

const TYPE = { bigint: 20, date: 1082 }

async function query(
  client: pg.Pool | pg.PoolClient,
  sql: string,
  parameters: readonly unknown[] = [],
): Promise<Result> {
  const { rows, rowCount, command } = await client.query(sql, [...parameters])
  // PostgreSQL answers the commit of a failed transaction with a rollback, and no error.
  if (sql === 'commit' && command === 'ROLLBACK')
    throw new Error('The transaction was rolled back, because a statement in it failed.')
  return { rows, numAffectedRows: BigInt(rowCount ?? 0) }
}

export async function openPostgres(url: string): Promise<Engine> {
  const { default: driver } = await loadDriver<{ default: typeof pg }>('pg', 'PostgreSQL')
  const types = new driver.TypeOverrides()
  types.setTypeParser(TYPE.bigint, Number)
  // The default makes a calendar day a Date in the server's zone, which shifts it.
  types.setTypeParser(TYPE.date, String)
  const pool = new driver.Pool({ connectionString: url, types, connectionTimeoutMillis: 10_000, allowExitOnIdle: true })
  // A lost connection fails its own query and leaves the pool. Unheard, the event would end the process.
  const ignore = (): void => {}
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore))
  return {
    read: (sql, parameters) => query(pool, sql, parameters),
    async acquire() {
      const client = await pool.connect()
      return { query: (sql, parameters) => query(client, sql, parameters), release: () => client.release() }
    },
    close: () => pool.end(),
  }
}
