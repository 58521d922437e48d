import { chmodSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import type { Database } from './database.js'

/** The folder of a SQLite database's backups, and how their names start. */
export const backupsOf = ({ location }: Database): [folder: string, stem: string] => [
  join(dirname(location), 'backups'),
  `${basename(location)}.`,
]

export const timestamp = (): string => new Date().toISOString().replaceAll(':', '-')

/** Copies a SQLite database as it was at its last commit. Writers carry on meanwhile. */
export async function backUp(db: Database, file: string): Promise<void> {
  const draft = join(dirname(file), `.${basename(file)}.${process.pid}`)
  mkdirSync(dirname(file), { recursive: true })
  try {
    await db.outside(() => db.execute('vacuum into ?', [draft], 'reads'))
    chmodSync(draft, 0o600)
    renameSync(draft, file)
  } finally {
    rmSync(draft, { force: true })
  }
}
