import { setDeadline } from '../support/deadline.js'
import { OutageError } from '../support/errors.js'
import { Semaphore } from '../support/semaphore.js'
import type { Connection, Result } from './engine.js'

export interface TransactionOptions {
  begin(): Promise<Connection>
  /** For how long it may hold its connection. */
  seconds: number
}

/**
 * A transaction, or a savepoint inside one. It starts with its first write, so that work which writes late or
 * never does not hold SQLite's one write lock.
 */
export class Transaction {
  /** Keeps statements and nested transactions from overlapping. */
  readonly turn = new Semaphore()
  /** By key, so that the same work asked for twice is done once. */
  readonly afterCommit = new Map<unknown, () => unknown>()
  readonly afterRollback: Array<(isInDoubt: boolean) => unknown> = []
  readonly root: Transaction
  /** An overdue transaction never ends: what its work writes later must fail, and not be committed alone. */
  ended = false
  /** Kept on the root. */
  hasWritten = false
  #connection: Promise<Connection> | undefined
  #isOverdue = false
  #interrupt: ((reason: Error) => void) | undefined
  #cancelDeadline: (() => void) | undefined

  constructor(
    readonly parent: Transaction | undefined,
    private readonly options: TransactionOptions,
  ) {
    this.root = parent?.root ?? this
  }

  get hasStarted(): boolean {
    return this.#connection !== undefined || this.parent?.hasStarted === true
  }

  /** Settles as `work` does, unless the deadline comes first. */
  watch<T>(work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject
      work().then(resolve, reject)
    })
  }

  connect(): Promise<Connection> {
    this.#connection ??= this.parent ? this.#savepoint(this.parent) : this.#begin()
    return this.#connection
  }

  query(sql: string, parameters: readonly unknown[]): Promise<Result> {
    return this.turn.run(async () => (await this.connect()).query(sql, parameters))
  }

  async end(verdict: 'commit' | 'rollback'): Promise<void> {
    if (this.#isOverdue) return
    this.ended = true
    // Work that was not awaited may still hold the turn, so the deadline stands until this has it.
    await this.watch(() => this.turn.run(() => this.#finish(verdict)))
  }

  async #finish(verdict: 'commit' | 'rollback'): Promise<void> {
    const connection = await this.#connection?.catch((error) =>
      verdict === 'commit' ? Promise.reject(error) : undefined,
    )
    this.#cancelDeadline?.()
    if (connection === undefined) return
    if (this.parent) {
      if (verdict === 'rollback') await connection.query('rollback to savepoint nested')
      await connection.query('release savepoint nested')
      return
    }
    try {
      await connection.query(verdict)
      await connection.release()
    } catch (error) {
      connection.abandon(error as Error)
      throw error
    }
  }

  async #begin(): Promise<Connection> {
    const { begin, seconds } = this.options
    const connection = await begin()
    this.#cancelDeadline = setDeadline(seconds, () => {
      const reason = new OutageError(
        `A transaction was still open after ${seconds} s, so it was rolled back. Do slow work before the first write, or raise timeouts.transactionSeconds.`,
      )
      this.#isOverdue = true
      connection.abandon(reason)
      this.#interrupt?.(reason)
    })
    return connection
  }

  async #savepoint(parent: Transaction): Promise<Connection> {
    const connection = await parent.connect()
    await connection.query('savepoint nested')
    return connection
  }
}
