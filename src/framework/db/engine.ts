import type { QueryResult } from 'kysely'
import type { Awaitable } from '../support/awaitable.js'
import type { Timeouts } from '../support/deadline.js'
import { OutageError, UsageError } from '../support/errors.js'

export type Dialect = 'sqlite' | 'postgres'
export type Row = Record<string, unknown>
export type Result = QueryResult<Row>

/** Once it has been released or abandoned, it runs nothing more. */
export interface Connection {
  query(sql: string, parameters?: readonly unknown[]): Promise<Result>
  /** Lets the next one in at once. Await it before reporting a commit, which may still be on its way to the disk. */
  release(): Awaitable<void>
  /** Rolls back whatever it is doing, without waiting. Later queries throw `reason`. */
  abandon(reason: Error): void
}

/** Changing the `schema` has no deadlines. What is written for `notes` is not worth waiting for the disk. */
export type Purpose = 'schema' | 'notes'

/** A database driver. What is the server's fault, and not the statement's, it throws as an OutageError. */
export interface Engine {
  /** Runs a statement that changes nothing. It never waits for a transaction. */
  read(sql: string, parameters: readonly unknown[], seconds?: number): Promise<Result>
  /** A connection to write with, which is the caller's alone until released. */
  acquire(purpose?: Purpose): Promise<Connection>
  close(): Promise<void>
}

export interface DatabaseOptions {
  /** A PostgreSQL URL, or the path of a SQLite file. */
  location: string
  timeouts: Timeouts
  /** The most connections to PostgreSQL. */
  poolSize: number
  /** Hears how long each statement took, in milliseconds. */
  onTimed(sql: string, ms: number): void
}

export const RELEASED = new Error(
  'A query came after its transaction had ended. Await everything that a transaction starts.',
)

export function lockTimedOut(store: string, seconds: number): OutageError {
  return new OutageError(`Other writers kept ${store} busy for ${seconds} s. The limit is timeouts.lockSeconds.`)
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
