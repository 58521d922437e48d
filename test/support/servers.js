import { join } from 'node:path'
import { POSTGRES, startPostgres } from './daemons.js'
import { describeWith } from './programs.js'
import { scratchFolder } from './project.js'

export * from './daemons.js'

let postgres

/** Runs one suite on each database. `newDatabase` gives the URL of an empty one. */
export function describeDatabases(name, suite) {
  describeWith()(`${name}, on SQLite`, () => suite(async () => `sqlite:${join(scratchFolder(), 'app.db')}`, 'sqlite'))
  describeWith(POSTGRES)(`${name}, on PostgreSQL`, () =>
    suite(async () => {
      postgres ??= startPostgres()
      return (await postgres).newDatabase()
    }, 'postgres'),
  )
}
