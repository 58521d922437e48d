import type pg from 'pg'
import { Semaphore } from '../support/semaphore.js'
import { type Connection, type DatabaseOptions, type Engine, loadDriver, lockTimedOut, type Purpose } from './engine.js'
import { PostgresPool } from './postgres-pool.js'

/** The part of the pool that writers may not take, so that reads go on while they wait for each other. */
const KEPT_FOR_READS = 0.3

export async function openPostgres(options: DatabaseOptions): Promise<Engine> {
  const { default: driver } = await loadDriver<{ default: typeof pg }>('pg', 'PostgreSQL')
  const { poolSize, timeouts } = options
  const pool = new PostgresPool(driver, options)
  const writers = new Semaphore(poolSize - Math.ceil(poolSize * KEPT_FOR_READS))

  async function acquire(purpose?: Purpose): Promise<Connection> {
    const changesSchema = purpose === 'schema'
    const seconds = changesSchema ? 0 : timeouts.lockSeconds
    const letNextIn = await writers.acquire({ seconds, giveUp: () => lockTimedOut('PostgreSQL', seconds) })
    let holdsPlace = true
    const leave = (): void => {
      if (holdsPlace) letNextIn()
      holdsPlace = false
    }
    const connection = await pool.lend(changesSchema ? 0 : timeouts.querySeconds).catch((error) => {
      leave()
      throw error
    })
    return {
      query: connection.query,
      release() {
        connection.release()
        leave()
      },
      abandon(reason) {
        connection.abandon(reason)
        leave()
      },
    }
  }

  return {
    async read(sql, parameters, seconds = timeouts.querySeconds) {
      const connection = await pool.lend(seconds)
      return connection.query(sql, parameters).finally(connection.release)
    },
    acquire,
    close: () => pool.close(),
  }
}
