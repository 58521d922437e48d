import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { backUp, backupsOf, timestamp } from '../db/backup.js'
import { UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'

export default function backup(flags: Flags, [typed]: string[]): Promise<void> {
  return withApp(flags, false, async ({ services: { db } }) => {
    if (db.dialect !== 'sqlite') throw new UsageError('This app’s data is in PostgreSQL. Back it up with pg_dump.')
    if (!db.exists) throw new UsageError(`There is no database at ${db.location}.`)
    // Unlike the copies that an upgrade makes, one of this name is never removed.
    const file = resolve(typed ?? join(backupsOf(db)[0], `backup-${timestamp()}.db`))
    if (existsSync(file)) throw new UsageError(`${file} is already there. Name a new file.`)
    await backUp(db, file)
    console.log(`Backed up to ${file}`)
  })
}
