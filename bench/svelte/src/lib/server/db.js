import { createRequire } from 'node:module'
import { drizzle } from 'drizzle-orm/better-sqlite3'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'

// A native addon cannot be bundled.
const Sqlite = createRequire(import.meta.url)('better-sqlite3')
const client = new Sqlite(process.env.DATABASE ?? ':memory:')
client.pragma('journal_mode = wal')
client.pragma('synchronous = full')

export const db = drizzle({ client })
export const sessions = sqliteTable('sessions', { id: text().primaryKey(), user: integer(), expires: integer() })
export const users = sqliteTable('users', { id: integer().primaryKey(), name: text() })
export const tickets = sqliteTable('tickets', {
  id: integer().primaryKey(),
  title: text(),
  author: integer(),
  opened: text(),
  shared: integer({ mode: 'boolean' }),
  votes: integer(),
})
