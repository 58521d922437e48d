// Keeps the store in step with the database. Content goes in before its commit, and out after it.
import { randomBytes } from 'node:crypto'
import { mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import type { Database } from '../db/database.js'
import type { Entries } from '../db/entries.js'
import { type NewFile, openNewFile } from '../fields/file-type.js'
import type { ByteRange } from '../http/ranges.js'
import { HttpError, messageOf, OutageError } from '../support/errors.js'
import { Semaphore } from '../support/semaphore.js'
import { type FileStore, isKey, ORIGINAL } from './file-store.js'

/** The scope of the entries that say when a key's content is to go. */
const TRASH = 'file-trash'
const NEVER = 2 ** 52
/** No write takes this long from storing its content to its commit. */
const UNSETTLED_FOR_MS = 6 * 3_600_000

interface Parts {
  store: FileStore
  db: Database
  entries: Entries
  /** Holds a note for each key whose record is not committed yet. */
  pendingFolder: string
  inBackground(work: Promise<unknown>): void
}

export class Attachments {
  readonly store: FileStore
  readonly #removals = new Semaphore(4)

  constructor(private readonly parts: Parts) {
    this.store = parts.store
  }

  /**
   * Stores a file for a column, and returns its key. Follow it with `adopt` or `discard`. The note is on disk because
   * one in the database would be a part of the very transaction that it has to outlast.
   */
  async stage(file: NewFile, table: string, column: string): Promise<string> {
    const { pendingFolder } = this.parts
    const key = randomBytes(16).toString('hex')
    try {
      await mkdir(pendingFolder, { recursive: true })
      await writeFile(join(pendingFolder, key), JSON.stringify({ table, column }))
    } catch (cause) {
      throw new OutageError(`A file could not be noted in ${pendingFolder}: ${messageOf(cause)}`, { cause })
    }
    await this.#put(key, file).catch((error) => {
      this.discard(key)
      throw error
    })
    return key
  }

  /** Has staged content share the fate of the enclosing transaction. */
  adopt(key: string): Promise<void> {
    // If the commit may have gone through, the sweep finds out.
    this.parts.db.afterRollback((isInDoubt) => isInDoubt || this.discard(key))
    return this.parts.db.afterCommit(() => this.#dropNote(key))
  }

  discard(key: string): void {
    this.#later(() => this.store.remove(key).then(() => this.#dropNote(key)))
  }

  /** Removes content once the enclosing transaction has committed. If the store is away then, the sweep does. */
  async release(key: string): Promise<void> {
    const { db, entries } = this.parts
    await entries.set(TRASH, key, 0, NEVER)
    await db.afterCommit(() => this.#later(() => this.#empty(key)))
  }

  /** Stores a file that belongs to no record, and returns its key. */
  async holdUntil(file: NewFile, expires: number): Promise<string> {
    const key = randomBytes(16).toString('hex')
    await this.parts.entries.set(TRASH, key, expires, NEVER)
    await this.#put(key, file)
    return key
  }

  async open(key: string, part = ORIGINAL, range?: ByteRange): Promise<Readable> {
    const content = isKey(key) && (await this.store.open(key, part, range))
    if (!content) throw new HttpError(404, 'This file is no longer here.')
    return content
  }

  /** Finishes what an outage or a killed process has left undone. */
  async sweep(): Promise<void> {
    const { db, entries, pendingFolder } = this.parts
    if (!db.exists) return
    for (const { name, value } of await entries.list(TRASH)) if (Number(value) < Date.now()) await this.#empty(name)
    for (const key of (await readdir(pendingFolder).catch(() => [])).filter(isKey)) {
      const modified = (await stat(join(pendingFolder, key)).catch(() => undefined))?.mtimeMs ?? Date.now()
      if (modified < Date.now() - UNSETTLED_FOR_MS) await this.#settle(key)
    }
  }

  async #settle(key: string): Promise<void> {
    const { db, pendingFolder } = this.parts
    // A note is empty if its process was killed before it had stored anything.
    const { table, column } = JSON.parse((await readFile(join(pendingFolder, key), 'utf8')) || '{}')
    const holders = table && db.kysely.selectFrom(table).select('id').where(column, 'like', `%${key}%`).limit(1)
    if (holders && !(await holders.executeTakeFirst())) await this.store.remove(key)
    await this.#dropNote(key)
  }

  #put(key: string, file: NewFile): Promise<void> {
    return this.store.put(key, ORIGINAL, { size: file.size, open: () => openNewFile(file) })
  }

  async #empty(key: string): Promise<void> {
    if (isKey(key)) await this.store.remove(key)
    await this.parts.entries.take(TRASH, key)
  }

  #dropNote(key: string): Promise<void> {
    return rm(join(this.parts.pendingFolder, key), { force: true })
  }

  #later(work: () => Promise<void>): void {
    this.parts.inBackground(this.parts.db.outside(() => this.#removals.run(work)))
  }
}
