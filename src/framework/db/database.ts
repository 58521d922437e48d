import { AsyncLocalStorage } from 'node:async_hooks'
import { existsSync } from 'node:fs'
import type { Kysely } from 'kysely'
import type { Connection, Dialect, Engine, Result } from './engine.js'
import { begin, POSTGRES_SCHEMA_LOCK, upgradeOwnTables } from './own-tables.js'
import { type AnyTables, createQueryBuilder } from './query-builder.js'
import { Transaction } from './transaction.js'

/** The app's database. */
export interface Db {
  /** Commits all that `work` writes, or none of it if `work` throws. Transactions nest. */
  transaction<T>(work: () => Promise<T>): Promise<T>
  /** Runs `work` once the enclosing transaction has committed, or now if there is none. */
  afterCommit(work: () => unknown): Promise<void>
  /** Plain Kysely. It skips access control, validation, hooks and live updates. */
  withoutAccessControl<Tables = AnyTables>(): Kysely<Tables>
}

export class Database implements Db {
  readonly dialect: Dialect
  readonly kysely: Kysely<AnyTables>
  /** Hears each statement that is not a plain read. */
  onWrite: ((sql: string, parameters: readonly unknown[]) => void) | undefined
  // A model call names only its user, so this is the one way for it to find its request's transaction.
  readonly #ambient = new AsyncLocalStorage<Transaction | undefined>()
  #openTransactions = 0
  #engine: Promise<Engine> | undefined

  /** `location` is a PostgreSQL URL or the path of a SQLite file. Nothing is opened until the first query. */
  constructor(
    readonly location: string,
    private readonly report: (error: unknown) => void,
  ) {
    this.dialect = /^postgres(?:ql)?:/.test(location) ? 'postgres' : 'sqlite'
    this.kysely = createQueryBuilder(this.dialect, (...statement) => this.execute(...statement))
  }

  /** Whether there can be anything in it. */
  get exists(): boolean {
    return this.dialect === 'postgres' || existsSync(this.location)
  }

  get isWriting(): boolean {
    return this.#current()?.hasStarted === true
  }

  withoutAccessControl<Tables = AnyTables>(): Kysely<Tables> {
    return this.kysely as unknown as Kysely<Tables>
  }

  async execute(sql: string, parameters: readonly unknown[] = [], onlyReads = false): Promise<Result> {
    if (!onlyReads) this.onWrite?.(sql, parameters)
    const transaction = this.#current()
    if (transaction && (transaction.hasStarted || !onlyReads)) return transaction.query(sql, parameters)
    const engine = await this.#open()
    if (onlyReads) return engine.read(sql, parameters)
    const connection = await engine.acquire()
    return connection.query(sql, parameters).finally(connection.release)
  }

  transaction<T>(work: () => Promise<T>): Promise<T> {
    return this.lazyTransaction(async () => {
      await this.#current()?.connect()
      return work()
    })
  }

  /** A transaction that starts at its first write. Reads before that see what others have committed. */
  lazyTransaction<T>(work: () => Promise<T>, start = async () => begin(await this.#open(), this.dialect)): Promise<T> {
    const parent = this.#current()
    const run = (): Promise<T> => this.#runIn(new Transaction(parent, start), work)
    return parent ? parent.turn.run(run) : run()
  }

  /** A transaction for changing the schema, which one process at a time can hold. */
  schemaTransaction<T>(work: () => Promise<T>): Promise<T> {
    const start = async (): Promise<Connection> => {
      if (this.dialect === 'postgres') return begin(await this.#open(), this.dialect)
      // With foreign keys on, dropping a table to rebuild it would delete its children's rows.
      const { query, release } = await begin(await this.#open(), this.dialect, ['pragma foreign_keys = off'])
      return { query, release: () => void query('pragma foreign_keys = on').finally(release) }
    }
    return this.lazyTransaction(async () => {
      await this.#current()?.query(this.dialect === 'postgres' ? POSTGRES_SCHEMA_LOCK : 'select 1', [])
      return work()
    }, start)
  }

  /** Runs `work` apart from the enclosing transaction. */
  outside<T>(work: () => T): T {
    return this.#current() ? this.#ambient.run(undefined, work) : work()
  }

  afterCommit(work: () => unknown): Promise<void> {
    return this.oncePerCommit(Symbol(), work)
  }

  async oncePerCommit(key: unknown, work: () => unknown): Promise<void> {
    const transaction = this.#current()
    if (transaction) transaction.afterCommit.set(key, work)
    else await work()
  }

  async close(): Promise<void> {
    const engine = await this.#engine?.catch(() => undefined)
    this.#engine = undefined
    await engine?.close()
  }

  #current(): Transaction | undefined {
    let transaction = this.#ambient.getStore()
    while (transaction?.ended) transaction = transaction.parent
    return transaction
  }

  async #runIn<T>(transaction: Transaction, work: () => Promise<T>): Promise<T> {
    let result: T
    this.#openTransactions++
    try {
      result = await this.#ambient.run(transaction, work)
    } catch (error) {
      await transaction.end('rollback').catch(this.report)
      throw error
    } finally {
      // While it is enabled, every promise in the process pays for it.
      if (--this.#openTransactions === 0) this.#ambient.disable()
    }
    await transaction.end('commit')
    for (const [key, later] of transaction.afterCommit) {
      if (transaction.parent) transaction.parent.afterCommit.set(key, later)
      else await (async () => later())().catch(this.report)
    }
    return result
  }

  #open(): Promise<Engine> {
    this.#engine ??= this.#connect().catch((error) => {
      this.#engine = undefined
      throw error
    })
    return this.#engine
  }

  async #connect(): Promise<Engine> {
    const engine =
      this.dialect === 'sqlite'
        ? await (await import('./sqlite.js')).openSqlite(this.location)
        : await (await import('./postgres.js')).openPostgres(this.location)
    try {
      await upgradeOwnTables(engine, this.dialect)
      return engine
    } catch (error) {
      await engine.close()
      throw error
    }
  }
}
