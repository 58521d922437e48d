// better-sqlite3 where it is installed, and else Node's own SQLite made to look like it. Both read the same files.
import { messageOf, UsageError } from '../support/errors.js'
import { errorCode } from './engine.js'

export interface Statement {
  readonly reader: boolean
  /** From now on it gives each row as an array. */
  raw(): Statement
  columns(): Array<{ name: string }>
  all(values: unknown[]): unknown[]
  run(values: unknown[]): { changes: number | bigint; lastInsertRowid: number | bigint }
}

export interface SqliteFile {
  readonly inTransaction: boolean
  prepare(sql: string): Statement
  function(name: string, options: { deterministic: boolean }, work: (value: unknown) => unknown): unknown
  close(): unknown
}

interface NodeStatement extends Pick<Statement, 'columns'> {
  all(...values: unknown[]): object[]
  run(...values: unknown[]): ReturnType<Statement['run']>
  setReturnArrays(isOn: boolean): void
  setReadBigInts(isOn: boolean): void
}

interface NodeFile extends Pick<SqliteFile, 'function' | 'close'> {
  readonly isTransaction: boolean
  prepare(sql: string): NodeStatement
}

/** By the whole result code, or else by its lowest byte. */
const CODES: Record<number, string> = {
  ...{
    5: 'BUSY',
    6: 'LOCKED',
    8: 'READONLY',
    10: 'IOERR',
    11: 'CORRUPT',
    13: 'FULL',
    14: 'CANTOPEN',
    19: 'CONSTRAINT',
    26: 'NOTADB',
  },
  ...{
    275: 'CONSTRAINT_CHECK',
    787: 'CONSTRAINT_FOREIGNKEY',
    1299: 'CONSTRAINT_NOTNULL',
    1555: 'CONSTRAINT_PRIMARYKEY',
    2067: 'CONSTRAINT_UNIQUE',
  },
}

function withCodes<T>(work: () => T): T {
  try {
    return work()
  } catch (error) {
    const { errcode } = Object(error)
    throw errcode
      ? Object.assign(error as Error, { code: `SQLITE_${CODES[errcode] ?? CODES[errcode & 0xff] ?? 'ERROR'}` })
      : error
  }
}

function asUsual(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value)
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value
}

function adaptStatement(own: NodeStatement, sql: string): Statement {
  const bound = (values: unknown[]): unknown[] => values.map((value) => value ?? null)
  const read = (values: unknown[]): object[] => {
    try {
      return own.all(...bound(values))
    } catch (error) {
      // It refuses an integer past 2^53, such as a large sum, where the other driver rounds.
      if (errorCode(error) !== 'ERR_OUT_OF_RANGE' || !/^\s*select\b/i.test(sql)) throw error
      own.setReadBigInts(true)
      return own.all(...bound(values))
    }
  }
  const asRow = (row: object): unknown =>
    Array.isArray(row)
      ? row.map(asUsual)
      : Object.fromEntries(Object.entries(row).map(([name, value]) => [name, asUsual(value)]))
  const statement: Statement = {
    reader: own.columns().length > 0,
    raw() {
      own.setReturnArrays(true)
      return statement
    },
    columns: () => own.columns(),
    all: (values) => withCodes(() => read(values)).map(asRow),
    run: (values) => withCodes(() => own.run(...bound(values))),
  }
  return statement
}

function adaptFile(own: NodeFile): SqliteFile {
  return {
    get inTransaction() {
      return own.isTransaction
    },
    prepare: (sql) =>
      adaptStatement(
        withCodes(() => own.prepare(sql)),
        sql,
      ),
    function: (...declaration) => own.function(...declaration),
    close: () => own.close(),
  }
}

/** Earlier versions lack it, or parts of it. */
export function hasOwnSqlite(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number)
  return major >= 24 || (major === 22 && minor >= 16)
}

function loadNodes(): (file: string) => SqliteFile {
  // Node 22 announces it as experimental, which is nothing that the app's owner could act on.
  const { emitWarning } = process
  process.emitWarning = () => {}
  try {
    const { DatabaseSync } = process.getBuiltinModule('node:sqlite') as { DatabaseSync: new (file: string) => NodeFile }
    return (file) => adaptFile(withCodes(() => new DatabaseSync(file)))
  } finally {
    process.emitWarning = emitWarning
  }
}

async function loadPackage(name = 'better-sqlite3'): Promise<(file: string) => SqliteFile> {
  const { default: Sqlite } = await import(name)
  // Its binary may be missing, or made for another Node, and that shows only now.
  new Sqlite(':memory:').close()
  return (file) => new Sqlite(file, { timeout: 0 })
}

/** Gives the function that opens a file. */
export function loadSqlite(): Promise<(file: string) => SqliteFile> {
  return loadPackage().catch((cause) => {
    if (hasOwnSqlite()) return loadNodes()
    const remedy =
      errorCode(cause) === 'ERR_MODULE_NOT_FOUND'
        ? 'npm install better-sqlite3@12'
        : `npm rebuild better-sqlite3\n${messageOf(cause).split('\n')[0]}`
    throw new UsageError(
      `On Node ${process.versions.node} SQLite needs a driver. Use Node 22.16 or later, or run: ${remedy}`,
      { cause },
    )
  })
}
