import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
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

/** Node takes longer over Kysely's 250 files than over all the rest of a start, so the package bundles these. */
export const BUNDLED_KYSELY = {
  ...{ Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler },
  ...{ SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler },
}

/** The copy that an app imports too, so that `instanceof` holds for its errors. */
export function installedKysely(): typeof BUNDLED_KYSELY {
  return createRequire(import.meta.url)(fileURLToPath(import.meta.resolve('kysely')))
}

/** Kysely over our own connections, so that its queries join whatever transaction they run in. */
export function createQueryBuilder(
  kysely: typeof BUNDLED_KYSELY,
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
  class RenamingCompiler extends kysely.PostgresQueryCompiler {
    protected override sanitizeIdentifier(name: string): string {
      return super.sanitizeIdentifier(names.stored(name))
    }
  }
  const isSqlite = dialect === 'sqlite'
  return new kysely.Kysely({
    dialect: {
      createDriver: () => driver,
      createAdapter: () => (isSqlite ? new kysely.SqliteAdapter() : new kysely.PostgresAdapter()),
      createQueryCompiler: () => (isSqlite ? new kysely.SqliteQueryCompiler() : new RenamingCompiler()),
      createIntrospector: (db) => (isSqlite ? new kysely.SqliteIntrospector(db) : new kysely.PostgresIntrospector(db)),
    },
  })
}
