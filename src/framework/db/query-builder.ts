import {
  type CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely'
import type { ColumnNames } from './column-names.js'
import { type Effect, effectOf } from './effect.js'
import type { Dialect, Result, Row } from './engine.js'

export type AnyTables = Record<string, Row>

/** Kysely over our own connections, so that its queries join whatever transaction they run in. */
export function createQueryBuilder(
  dialect: Dialect,
  names: ColumnNames,
  execute: (sql: string, parameters: readonly unknown[], effect: Effect) => Promise<Result>,
): Kysely<AnyTables> {
  const connection = {
    executeQuery: (compiled: CompiledQuery) => execute(compiled.sql, compiled.parameters, effectOf(compiled)),
  }
  const nothing = async (): Promise<void> => {}
  const driver: Driver = {
    acquireConnection: async () => connection as DatabaseConnection,
    beginTransaction: () =>
      Promise.reject(
        new Error('Use db.transaction(work) instead of Kysely’s own. Queries inside join it by themselves.'),
      ),
    init: nothing,
    commitTransaction: nothing,
    rollbackTransaction: nothing,
    releaseConnection: nothing,
    destroy: nothing,
  }
  class RenamingCompiler extends PostgresQueryCompiler {
    protected override sanitizeIdentifier(name: string): string {
      return super.sanitizeIdentifier(names.stored(name))
    }
  }
  const isSqlite = dialect === 'sqlite'
  return new Kysely({
    dialect: {
      createDriver: () => driver,
      createAdapter: () => (isSqlite ? new SqliteAdapter() : new PostgresAdapter()),
      createQueryCompiler: () => (isSqlite ? new SqliteQueryCompiler() : new RenamingCompiler()),
      createIntrospector: (db) => (isSqlite ? new SqliteIntrospector(db) : new PostgresIntrospector(db)),
    },
  })
}
