import { existsSync } from 'node:fs'
import type { Kysely } from 'kysely'
import { LRUCache } from 'lru-cache'
import { Ambient } from '../support/ambient.js'
import type { Timeouts } from '../support/deadline.js'
import { type Step, traced } from '../support/trace.js'
import { begin, beginSchemaChange } from './begin.js'
import { ColumnNames } from './column-names.js'
import type { Effect } from './effect.js'
import type { Connection, DatabaseOptions, Dialect, Engine, Result } from './engine.js'
import type { KnownTables } from './known-tables.js'
import { upgradeOwnTables } from './own-tables.js'
import { type AnyTables, BUNDLED_KYSELY, createQueryBuilder, installedKysely } from './query-builder.js'
import { ReadLogs } from './read-logs.js'
import { KNOWS_UNICODE, TEXT_SQL, type TextSql } from './text.js'
import { Transaction, type TransactionOptions } from './transaction.js'

interface Notes {
  waiting: Array<() => Promise<unknown>>
  results: Promise<unknown[]>
}

const FOR_SQLITE = new LRUCache<string, string>({ max: 200, memoMethod: (sql) => sql.replace(/\$\d+/g, '?') })

/** The app's database. */
export interface Db {
  /** Commits all that `work` writes, or none of it if `work` throws. Transactions nest. */
  transaction<T>(work: () => Promise<T>): Promise<T>
  /** Runs `work` once the enclosing transaction has committed, or now if there is none. */
  afterCommit(work: () => unknown): Promise<void>
  /** Plain Kysely. It skips access control, validation, hooks and live updates. Its types follow from `Models`. */
  withoutAccessControl<Tables = KnownTables>(): Kysely<Tables>
}

export class Database implements Db {
  readonly dialect: Dialect
  readonly location: string
  readonly timeouts: Timeouts
  readonly kysely: Kysely<AnyTables>
  readonly columnNames = new ColumnNames()
  text: TextSql
  readonly readLogs = new ReadLogs()
  /** Hears each statement that is not a plain read. */
  onWrite: ((sql: string, parameters: readonly unknown[]) => void) | undefined
  // A model call names only its user, so this is the one way for it to find its request's transaction.
  readonly #ambient = new Ambient<Transaction>()
  #plainKysely: Kysely<AnyTables> | undefined
  #engine: Promise<Engine> | undefined
  #notes: Notes | undefined

  /** Nothing is opened until the first query. */
  constructor(
    private readonly options: DatabaseOptions,
    private readonly report: (error: unknown) => void,
  ) {
    this.location = options.location
    this.timeouts = options.timeouts
    this.dialect = /^postgres(?:ql)?:/.test(this.location) ? 'postgres' : 'sqlite'
    this.text = TEXT_SQL[this.dialect]
    this.kysely = createQueryBuilder(BUNDLED_KYSELY, this.dialect, this.columnNames, (...statement) =>
      this.execute(...statement),
    )
  }

  /** Whether there can be anything in it. */
  get exists(): boolean {
    return this.dialect === 'postgres' || existsSync(this.location)
  }

  get isInTransaction(): boolean {
    return this.#current() !== undefined
  }

  /** The enclosing transaction, to tell it from others. */
  get scope(): { readonly root: object } | undefined {
    return this.#current()
  }

  /** Whether the enclosing transaction has its connection, and with it perhaps locks. */
  get holdsConnection(): boolean {
    return this.#current()?.hasStarted === true
  }

  get hasWritten(): boolean {
    return this.#current()?.root.hasWritten === true
  }

  withoutAccessControl<Tables = KnownTables>(): Kysely<Tables> {
    this.#plainKysely ??= createQueryBuilder(
      installedKysely(),
      this.dialect,
      this.columnNames,
      (sql, parameters, effect) => {
        if (effect === 'writes') this.readLogs.current?.notePlainWrite(sql)
        return this.execute(sql, parameters, effect)
      },
    )
    return this.#plainKysely as unknown as Kysely<Tables>
  }

  execute(sql: string, parameters: readonly unknown[], effect: Effect): Promise<Result> {
    return this.columnNames.restoreIn(this.#execute(sql, parameters, effect))
  }

  /** Runs a statement of the framework's own. Its parameters are `$1`, `$2` and so on, each once and in that order. */
  run(effect: Effect, sql: string, ...parameters: unknown[]): Promise<Result> {
    return this.#execute(this.#inDialect(sql), parameters, effect)
  }

  #inDialect(sql: string): string {
    return this.dialect === 'sqlite' ? FOR_SQLITE.memo(sql) : sql
  }

  #execute(sql: string, parameters: readonly unknown[], effect: Effect): Promise<Result> {
    const describe = (): Step => ({
      kind: 'query',
      name: sql,
      attributes: { 'db.system.name': this.dialect === 'sqlite' ? 'sqlite' : 'postgresql', 'db.query.text': sql },
      values: parameters,
    })
    return traced(describe, () => this.#route(sql, parameters, effect))
  }

  async #route(sql: string, parameters: readonly unknown[], effect: Effect): Promise<Result> {
    const transaction = this.#current()
    // Only on PostgreSQL can a select write, and only in a transaction does it matter which connection it does that on.
    const mayWriteUnseen = this.dialect === 'postgres' && transaction !== undefined
    const onlyReads = effect === 'reads' || (effect === 'seems to read' && !mayWriteUnseen)
    if (effect !== 'reads') this.onWrite?.(sql, parameters)
    if (transaction && effect === 'writes') transaction.root.hasWritten = true
    if (transaction && (transaction.hasStarted || !onlyReads)) return transaction.query(sql, parameters)
    const engine = await this.#open()
    if (onlyReads) return engine.read(sql, parameters)
    const connection = await engine.acquire()
    return connection.query(sql, parameters).finally(connection.release)
  }

  /** A read outside any transaction, with a deadline of its own. It is written as for `run`. */
  async readWithin(seconds: number, sql: string, parameters: readonly unknown[]): Promise<Result> {
    return (await this.#open()).read(this.#inDialect(sql), parameters, seconds)
  }

  transaction<T>(work: () => Promise<T>): Promise<T> {
    return this.lazyTransaction(() => this.#startThen(work))
  }

  /** A transaction that starts at its first write. Reads before that see what others have committed. */
  lazyTransaction<T>(work: () => Promise<T>): Promise<T> {
    const seconds = this.timeouts.transactionSeconds
    return this.#nest({ begin: async () => begin(await this.#open(), this.dialect), seconds }, work)
  }

  /**
   * A transaction for notes of the framework's own that mean nothing after a power cut, such as a lease. On SQLite
   * it does not wait for the disk, and all that are waiting for the write lock share it, so `work` must be only SQL.
   */
  noteTransaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.dialect === 'postgres' || this.isInTransaction) return this.transaction(work)
    this.#notes ??= this.#gatherNotes()
    const index = this.#notes.waiting.push(work) - 1
    return this.#notes.results.then((results) => results[index] as T)
  }

  /** A transaction for changing the schema. */
  schemaTransaction<T>(work: () => Promise<T>): Promise<T> {
    const options = { begin: async () => beginSchemaChange(await this.#open(), this.dialect), seconds: 0 }
    // Steps change rows behind the models’ backs, which would look like someone else’s doing.
    return this.#nest(options, () => this.readLogs.using(undefined, () => this.#startThen(work)))
  }

  /** Runs `work` apart from the enclosing transaction. */
  outside<T>(work: () => Promise<T>): Promise<T> {
    return this.#current() ? this.#ambient.run(undefined, work) : work()
  }

  /** Runs writes of the framework's own, which `hasWritten` leaves out. */
  async asBookkeeping<T>(work: () => Promise<T>): Promise<T> {
    const [root, { hasWritten }] = [this.#current()?.root, this]
    return work().finally(() => root && Object.assign(root, { hasWritten }))
  }

  afterCommit(work: () => unknown): Promise<void> {
    return this.oncePerCommit(Symbol(), work)
  }

  async oncePerCommit(key: unknown, work: () => unknown): Promise<void> {
    const transaction = this.#current()
    if (transaction) transaction.afterCommit.set(key, work)
    else await work()
  }

  /** Runs `work` if what the enclosing transaction has written so far is undone, or may be, as its commit has failed. */
  afterRollback(work: (isInDoubt: boolean) => unknown): void {
    this.#current()?.afterRollback.push(work)
  }

  async close(): Promise<void> {
    const engine = await this.#engine?.catch(() => undefined)
    this.#engine = undefined
    await engine?.close()
  }

  #gatherNotes(): Notes {
    const waiting: Notes['waiting'] = []
    const admitNoMore = (): void => {
      if (this.#notes?.waiting === waiting) this.#notes = undefined
    }
    const writeAll = async (): Promise<unknown[]> => {
      admitNoMore()
      const results = []
      for (const work of waiting) results.push(await work())
      return results
    }
    const beginning = async (): Promise<Connection> => begin(await this.#open(), this.dialect, 'notes')
    const transaction = new Transaction(undefined, { begin: beginning, seconds: this.timeouts.transactionSeconds })
    return { waiting, results: this.#runIn(transaction, () => this.#startThen(writeAll)).finally(admitNoMore) }
  }

  #current(): Transaction | undefined {
    let transaction = this.#ambient.value
    while (transaction?.ended) transaction = transaction.parent
    return transaction
  }

  async #startThen<T>(work: () => Promise<T>): Promise<T> {
    await this.#current()?.connect()
    return work()
  }

  #nest<T>(options: TransactionOptions, work: () => Promise<T>): Promise<T> {
    const parent = this.#current()
    const run = (): Promise<T> => this.#runIn(new Transaction(parent, options), work)
    if (parent) return parent.turn.run(run)
    return this.readLogs.current?.owner === 'action' ? run() : this.readLogs.during('transaction', run)
  }

  async #runIn<T>(transaction: Transaction, work: () => Promise<T>): Promise<T> {
    const { parent, afterCommit, afterRollback } = transaction
    const runLater = (later: () => unknown): Promise<unknown> => (async () => later())().catch(this.report)
    let result: T
    try {
      result = await transaction.watch(() => this.#ambient.run(transaction, work))
      await transaction.end('commit')
    } catch (error) {
      const isInDoubt = transaction.ended && !parent
      // A rollback fails only if the connection is gone, which has rolled back too.
      if (!transaction.ended) await transaction.end('rollback').catch(() => undefined)
      const undoing = Promise.all(afterRollback.toReversed().map((undo) => runLater(() => undo(isInDoubt))))
      // A nested transaction still holds its parent's turn, which this work may need.
      if (!parent) await undoing
      throw error
    }
    for (const undo of afterRollback) parent?.afterRollback.push(undo)
    for (const [key, later] of afterCommit) {
      if (parent) parent.afterCommit.set(key, later)
      else await runLater(later)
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
        ? await (await import('./sqlite.js')).openSqlite(this.options)
        : await (await import('./postgres.js')).openPostgres(this.options)
    try {
      await upgradeOwnTables(engine, this.dialect)
      if (this.dialect === 'postgres' && (await engine.read(KNOWS_UNICODE, [])).rows.length === 0)
        this.text = TEXT_SQL.plainPostgres
      return engine
    } catch (error) {
      await engine.close()
      throw error
    }
  }
}
