import { mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import Sqlite from 'better-sqlite3'
import { LRUCache } from 'lru-cache'
import { type Engine, errorCode, type Result, type Row } from './engine.js'
import { Mutex } from './mutex.js'

const BUSY_FOR_AT_MOST_MS = 30_000

/** SQLite's own busy timeout would stop the event loop while another process writes. */
async function whenFree<T>(work: () => T): Promise<T> {
  for (let waited = 0, pause = 1; ; waited += pause, pause = Math.min(pause * 2, 25)) {
    try {
      return work()
    } catch (error) {
      if (!errorCode(error).startsWith('SQLITE_BUSY') || waited > BUSY_FOR_AT_MOST_MS) throw error
    }
    await delay(pause)
  }
}

function toSqlite(value: unknown): unknown {
  return typeof value === 'boolean' ? Number(value) : value instanceof Date ? value.toISOString() : value
}

interface Prepared {
  statement: Sqlite.Statement<unknown[], unknown>
  /** Set where rows come as arrays, which the driver makes much faster than objects. */
  columns?: string[]
}

function toRow(columns: readonly string[], values: unknown[]): Row {
  const row: Row = {}
  for (let index = 0; index < columns.length; index++) row[columns[index] as string] = values[index]
  return row
}

class Handle {
  readonly #database: Sqlite.Database
  readonly #statements = new LRUCache<string, Prepared>({
    max: 300,
    memoMethod: (sql) => {
      const statement = this.#database.prepare(sql)
      // What `*` stands for can change with the schema.
      if (!statement.reader || sql.includes('*')) return { statement }
      return { statement: statement.raw(), columns: statement.columns().map(({ name }) => name) }
    },
  })

  constructor(file: string) {
    this.#database = new Sqlite(file, { timeout: 0 })
    // The built-in lower() knows only ASCII.
    this.#database.function('jifty_lower', { deterministic: true }, (text) =>
      typeof text === 'string' ? text.toLowerCase() : text,
    )
  }

  query(sql: string, parameters: readonly unknown[] = []): Promise<Result> {
    return whenFree(() => {
      // A pragma acts when it is prepared, so it cannot be reused.
      const { statement, columns }: Prepared = sql.startsWith('pragma')
        ? { statement: this.#database.prepare(sql) }
        : this.#statements.memo(sql)
      const values = parameters.map(toSqlite)
      if (columns) return { rows: statement.all(values).map((row) => toRow(columns, row as unknown[])) }
      if (statement.reader) return { rows: statement.all(values) as Row[] }
      const { changes, lastInsertRowid } = statement.run(values)
      return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) }
    })
  }

  close(): void {
    this.#database.close()
  }
}

/** One connection writes and another reads, so a page never waits for a transaction or sees a part of one. */
export async function openSqlite(file: string): Promise<Engine> {
  mkdirSync(dirname(file), { recursive: true })
  const writer = new Handle(file)
  for (const setting of ['journal_mode = wal', 'synchronous = full', 'foreign_keys = on'])
    await writer.query(`pragma ${setting}`)
  const reader = new Handle(file)
  const writing = new Mutex()
  return {
    read: (sql, parameters) => reader.query(sql, parameters),
    acquire: async () => ({
      release: await writing.acquire(),
      query: (sql, parameters) => writer.query(sql, parameters),
    }),
    close: () =>
      writing.run(async () => {
        reader.close()
        writer.close()
      }),
  }
}
