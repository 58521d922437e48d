import { join } from 'node:path'
import type { Logger } from 'pino'
import { ContentStore } from '../assets/cas.js'
import type { CasStore } from '../assets/cas-store.js'
import { CompressedCopies } from '../assets/compressed-copies.js'
import { DiskBackend } from '../assets/disk-backend.js'
import { MemoryStore } from '../assets/memory-store.js'
import { RecordStore } from '../assets/record-store.js'
import { Database } from '../db/database.js'
import { Entries } from '../db/entries.js'
import { suggest, UsageError } from '../http/errors.js'
import { sweepUploads } from '../http/form-body.js'
import type { SessionStore } from '../session/session.js'
import { Signer, secretFromFile } from '../session/signer.js'
import type { Settings } from './config.js'
import { createLogger } from './log.js'

const HOUR_MS = 3_600_000

function openCasStore({ stores, varDir }: Settings): CasStore {
  if (stores.cas === 'memory') return new MemoryStore()
  if (stores.cas === 'disk') return new RecordStore(new DiskBackend(join(varDir, 'cas')))
  throw new UsageError(`There is no CAS store "${stores.cas}". ${suggest(stores.cas, ['disk', 'memory'])}`)
}

/** What holds state or connections. In development it outlives edits to anything but the configuration. */
export class Services {
  readonly log: Logger
  readonly cas: ContentStore
  readonly copies: CompressedCopies
  readonly db: Database
  readonly entries: Entries
  readonly sessions: SessionStore
  readonly signer: Signer
  readonly uploadFolder: string
  readonly #chores = new Map<string, () => Promise<unknown>>()
  readonly #timer = setInterval(() => this.track(this.runChores()), HOUR_MS).unref()
  readonly #working = new Set<Promise<unknown>>()

  constructor(
    readonly settings: Settings,
    isDev: boolean,
  ) {
    this.log = createLogger(settings.logLevel, isDev)
    this.cas = new ContentStore(openCasStore(settings))
    this.copies = new CompressedCopies(settings.static.cacheBytes)
    this.db = new Database(settings.database, (err) =>
      this.log.error({ err }, 'Work at the end of a transaction failed'),
    )
    this.entries = new Entries(this.db)
    this.sessions = { db: this.db, entries: this.entries, days: settings.sessionDays, onEnd: async () => {} }
    this.signer = new Signer(() => settings.secret || secretFromFile(join(settings.varDir, 'secret')))
    this.uploadFolder = join(settings.varDir, 'uploads')
    this.addChore('sweep the CAS', () => this.cas.store.sweep())
    this.addChore('sweep expired sessions', () => this.entries.sweep())
    this.addChore('sweep abandoned uploads', () => sweepUploads(this.uploadFolder))
  }

  /** Registers housekeeping that runs at start and then hourly. */
  addChore(description: string, chore: () => Promise<unknown>): void {
    this.#chores.set(description, chore)
  }

  async runChores(): Promise<void> {
    for (const [description, chore] of this.#chores) {
      await chore().catch((err) => this.log.warn({ err }, `Could not ${description}`))
    }
  }

  /** Work that outlasts its request, which `close` waits for. */
  track(work: Promise<unknown>): void {
    const tracked = work
      .catch((err) => this.log.error({ err }, 'Background work failed'))
      .finally(() => this.#working.delete(tracked))
    this.#working.add(tracked)
  }

  async close(): Promise<void> {
    clearInterval(this.#timer)
    while (this.#working.size > 0) await Promise.all(this.#working)
    await this.db.close()
  }
}
