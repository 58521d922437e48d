import { mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { LRUCache } from 'lru-cache'
import { messageOf, OutageError } from '../support/errors.js'
import { Semaphore } from '../support/semaphore.js'
import {
  type Connection,
  type DatabaseOptions,
  type Engine,
  errorCode,
  lockTimedOut,
  type Purpose,
  RELEASED,
  type Result,
  type Row,
} from './engine.js'
import { loadSqlite, type SqliteFile, type Statement } from './sqlite-driver.js'
import { foldCase, sortKey } from './text.js'
import { SYNCS_APART, WalSync } from './wal-sync.js'

/** 16 MB. A checkpoint syncs twice, and copies a page once however often it has been written. */
const LOG_PAGES = 4000
const OF_THE_DISK = /^(?:SQLITE_(?:FULL|IOERR|READONLY|CANTOPEN)|E(?:ACCES|ROFS|NOSPC|EXIST|NOTDIR)$)/

function blameDisk(file: string, cause: unknown): unknown {
  if (!OF_THE_DISK.test(errorCode(cause))) return cause
  return new OutageError(
    `SQLite cannot use ${file}: ${messageOf(cause)}. Check that its folder is writable and has room, or set JIFTY_VAR_DIR to one that is.`,
    { cause },
  )
}

const notSynced = (file: string, cause: unknown): OutageError =>
  new OutageError(`A commit to ${file} may not have reached the disk: ${messageOf(cause)}.`, { cause })

function toSqlite(value: unknown): unknown {
  return typeof value === 'boolean' ? Number(value) : value instanceof Date ? value.toISOString() : value
}

interface Prepared {
  statement: Statement
  /** Set where rows come as arrays, which the driver makes much faster than objects. */
  columns?: string[]
}

function toRow(columns: readonly string[], values: unknown[]): Row {
  const row: Row = {}
  for (let index = 0; index < columns.length; index++) row[columns[index] as string] = values[index]
  return row
}

class Handle {
  readonly #database: SqliteFile
  readonly #statements = new LRUCache<string, Prepared>({
    max: 300,
    memoMethod: (sql) => {
      const statement = this.#database.prepare(sql)
      // What `*` stands for can change with the schema.
      if (!statement.reader || sql.includes('*')) return { statement }
      return { statement: statement.raw(), columns: statement.columns().map(({ name }) => name) }
    },
  })

  constructor(
    private readonly file: string,
    database: SqliteFile,
    private readonly onTimed: DatabaseOptions['onTimed'],
  ) {
    this.#database = database
    // The built-in lower() knows only ASCII. Apps' own SQL may use the first of these.
    const functions = {
      jifty_lower: (text: string) => text.toLowerCase(),
      jifty_fold: foldCase,
      jifty_sort_key: sortKey,
    }
    for (const [name, convert] of Object.entries(functions))
      this.#database.function(name, { deterministic: true }, (text) =>
        typeof text === 'string' ? convert(text) : text,
      )
  }

  get isInTransaction(): boolean {
    return this.#database.inTransaction
  }

  /** SQLite's own busy timeout would stop the event loop while another process writes. */
  async query(sql: string, parameters: readonly unknown[], lockSeconds: number, since = Date.now()): Promise<Result> {
    for (let pause = 1; ; pause = Math.min(pause * 2, 25)) {
      try {
        const began = performance.now()
        const result = this.run(sql, parameters)
        this.onTimed(sql, performance.now() - began)
        return result
      } catch (error) {
        if (!errorCode(error).startsWith('SQLITE_BUSY')) throw blameDisk(this.file, error)
      }
      if (lockSeconds > 0 && Date.now() - since > lockSeconds * 1000) throw lockTimedOut('SQLite', lockSeconds)
      await delay(pause)
    }
  }

  run(sql: string, parameters: readonly unknown[] = []): Result {
    // A pragma acts when it is prepared, so it cannot be reused.
    const { statement, columns }: Prepared =
      this.#statements.get(sql) ??
      (sql.startsWith('pragma') ? { statement: this.#database.prepare(sql) } : this.#statements.memo(sql))
    const values = parameters.map(toSqlite)
    if (columns) return { rows: statement.all(values).map((row) => toRow(columns, row as unknown[])) }
    if (statement.reader) return { rows: statement.all(values) as Row[] }
    const { changes, lastInsertRowid } = statement.run(values)
    return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) }
  }

  close(): void {
    this.#database.close()
  }
}

/** One holder's turn with the writer. The wait for it, and the wait for other processes, share a deadline. */
async function takeTurn(
  writer: Handle,
  turns: Semaphore,
  lockSeconds: number,
  purpose: Purpose | undefined,
  sync: (() => Promise<void>) | undefined,
): Promise<Connection> {
  const changesSchema = purpose === 'schema'
  const seconds = changesSchema ? 0 : lockSeconds
  const since = Date.now()
  const letNextIn = await turns.acquire({ seconds, giveUp: () => lockTimedOut('SQLite', seconds) })
  let ending: unknown
  let hasCommitted = false
  const abandon = (reason: unknown): void => {
    if (ending !== undefined) return
    ending = reason
    try {
      if (writer.isInTransaction) writer.run('rollback')
      if (changesSchema) writer.run('pragma foreign_keys = on')
    } catch {
      // The next holder's first statement reports a disk that cannot even roll back.
    }
    letNextIn()
  }
  return {
    async query(sql, parameters = []) {
      if (ending !== undefined) throw ending
      const wasInTransaction = writer.isInTransaction
      try {
        const result = await writer.query(sql, parameters, seconds, since)
        if (!writer.isInTransaction) hasCommitted = sql !== 'rollback'
        return result
      } catch (error) {
        // On a full disk SQLite may roll back by itself, and would then commit each later statement alone.
        if (wasInTransaction && !writer.isInTransaction) abandon(error)
        throw error
      }
    },
    async release() {
      abandon(RELEASED)
      if (hasCommitted && purpose !== 'notes') await sync?.()
    },
    abandon,
  }
}

function openHandle({ location: file, onTimed }: DatabaseOptions, open: (file: string) => SqliteFile): Handle {
  try {
    mkdirSync(dirname(file), { recursive: true })
    return new Handle(file, open(file), onTimed)
  } catch (error) {
    throw blameDisk(file, error)
  }
}

/** One connection writes and another reads, so a page never waits for a transaction or sees a part of one. */
export async function openSqlite(options: DatabaseOptions): Promise<Engine> {
  const {
    location,
    timeouts: { lockSeconds },
  } = options
  const open = await loadSqlite()
  const writer = openHandle(options, open)
  const [mode] = (await writer.query('pragma journal_mode = wal', [], lockSeconds)).rows
  const [main] = writer.run('pragma database_list').rows
  const wal = SYNCS_APART && mode?.journal_mode === 'wal' ? new WalSync(`${main?.file}-wal`) : undefined
  const sync = wal && (() => wal.sync().catch((cause) => Promise.reject(notSynced(location, cause))))
  for (const setting of [
    `synchronous = ${wal ? 'normal' : 'full'}`,
    'foreign_keys = on',
    'cache_size = -4000',
    `wal_autocheckpoint = ${LOG_PAGES}`,
  ])
    await writer.query(`pragma ${setting}`, [], lockSeconds)
  const reader = openHandle(options, open)
  const turns = new Semaphore()
  return {
    read: (sql, parameters) => reader.query(sql, parameters, lockSeconds),
    acquire: (purpose) => takeTurn(writer, turns, lockSeconds, purpose, sync),
    close: () =>
      turns.run(async () => {
        await wal?.close()
        reader.close()
        writer.close()
      }),
  }
}
