import { hasOwnSqlite } from '../../lib/db/sqlite-driver.js'

const Sqlite = hasOwnSqlite()
  ? process.getBuiltinModule('node:sqlite').DatabaseSync
  : (await import('better-sqlite3')).default

/** A connection of the test's own, beside the app's. */
export const openSqlite = (file) => new Sqlite(file)
