import type { Connection, Result } from './engine.js'
import { Mutex } from './mutex.js'

/**
 * A transaction, or a savepoint inside one. It starts with its first write, so that work which writes late or
 * never does not hold SQLite's one write lock.
 */
export class Transaction {
  /** Keeps statements and nested transactions from overlapping. */
  readonly turn = new Mutex()
  /** By key, so that the same work asked for twice is done once. */
  readonly afterCommit = new Map<unknown, () => unknown>()
  ended = false
  #connection: Promise<Connection> | undefined

  constructor(
    readonly parent: Transaction | undefined,
    private readonly begin: () => Promise<Connection>,
  ) {}

  get hasStarted(): boolean {
    return this.#connection !== undefined || this.parent?.hasStarted === true
  }

  connect(): Promise<Connection> {
    this.#connection ??= this.parent ? this.#savepoint(this.parent) : this.begin()
    return this.#connection
  }

  query(sql: string, parameters: readonly unknown[]): Promise<Result> {
    return this.turn.run(async () => (await this.connect()).query(sql, parameters))
  }

  end(verdict: 'commit' | 'rollback'): Promise<void> {
    this.ended = true
    return this.turn.run(async () => {
      const connection = await this.#connection?.catch((error) =>
        verdict === 'commit' ? Promise.reject(error) : undefined,
      )
      if (connection === undefined) return
      if (this.parent) {
        if (verdict === 'rollback') await connection.query('rollback to savepoint nested')
        await connection.query('release savepoint nested')
        return
      }
      try {
        await connection.query(verdict)
      } catch (error) {
        await connection.query('rollback').catch(() => undefined)
        throw error
      } finally {
        connection.release()
      }
    })
  }

  async #savepoint(parent: Transaction): Promise<Connection> {
    const connection = await parent.connect()
    await connection.query('savepoint nested')
    return connection
  }
}
