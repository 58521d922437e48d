import type { QueryResult } from 'kysely'
import { UsageError } from '../support/errors.js'

export type Dialect = 'sqlite' | 'postgres'
export type Row = Record<string, unknown>
export type Result = QueryResult<Row>

export interface Connection {
  query(sql: string, parameters?: readonly unknown[]): Promise<Result>
  release(): void
}

/** A database driver. */
export interface Engine {
  /** Runs a statement that changes nothing. It never waits for a transaction. */
  read(sql: string, parameters: readonly unknown[]): Promise<Result>
  /** A connection that is the caller's alone until released. */
  acquire(): Promise<Connection>
  close(): Promise<void>
}

export function errorCode(error: unknown): string {
  return String(Object(error).code ?? '')
}

/** Loads a driver that is an optional peer dependency. */
export async function loadDriver<T>(name: string, purpose: string): Promise<T> {
  try {
    return await import(name)
  } catch (cause) {
    if (errorCode(cause) !== 'ERR_MODULE_NOT_FOUND') throw cause
    throw new UsageError(`${purpose} needs a driver. Run: npm install ${name}`, { cause })
  }
}
