import { join } from 'node:path'
import { inject } from 'vitest'
import { createDatabase, POSTGRES } from './daemons.js'
import { describeWith } from './programs.js'
import { SLOW, scratchFolder } from './project.js'

export * from './daemons.js'

/** An empty database on the server that all tests share. A test that stops the server starts its own. */
export const newPostgresDatabase = () => createDatabase(inject('postgresPort'))

/** Runs one suite on each database, PostgreSQL with the slow tests. `newDatabase` gives the URL of an empty one. */
export function describeDatabases(name, suite) {
  describeWith()(`${name}, on SQLite`, () => suite(async () => `sqlite:${join(scratchFolder(), 'app.db')}`, 'sqlite'))
  describeWith(POSTGRES)(`${name}, on PostgreSQL`, SLOW, () => suite(newPostgresDatabase, 'postgres'))
}
