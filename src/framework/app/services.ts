import { join } from 'node:path'
import type { Logger } from 'pino'
import { ContentStore } from '../assets/cas.js'
import { CompressedCopies } from '../assets/compressed-copies.js'
import { Attachments } from '../attachments/attachments.js'
import { KeptUploads } from '../attachments/kept-uploads.js'
import { EventBus } from '../bus/bus.js'
import { Database } from '../db/database.js'
import { Entries } from '../db/entries.js'
import { EventLog } from '../db/event-log.js'
import { sweepUploads } from '../http/uploads.js'
import { Hub } from '../live/hub.js'
import { Sockets } from '../live/sockets.js'
import { Outbox } from '../mail/outbox.js'
import { SESSION_ENDED, type SessionStore } from '../session/session.js'
import { Signer, secretFromFile } from '../session/signer.js'
import { Throttle } from '../session/throttle.js'
import { waitAtMost } from '../support/deadline.js'
import { Background } from './background.js'
import type { Settings } from './config.js'
import { createLogger } from './log.js'
import { openCasStore, openFileStore, openTransport } from './stores.js'

const HOUR_MS = 3_600_000
const CHORES_SECONDS = 2

interface Chore {
  work(): Promise<unknown>
  /** Whether the start goes on without it. */
  isUnhurried: boolean
}

/** What holds state or connections. In development it outlives edits to anything but the configuration. */
export class Services {
  readonly log: Logger
  readonly cas: ContentStore
  readonly copies: CompressedCopies
  readonly db: Database
  readonly bus: EventBus
  readonly entries: Entries
  readonly sessions: SessionStore
  readonly signer: Signer
  readonly throttle: Throttle
  readonly outbox: Outbox
  readonly background: Background
  readonly uploadFolder: string
  readonly attachments: Attachments
  readonly keptUploads: KeptUploads
  readonly sockets: Sockets
  /** Whether the plugins' `init` hooks have run. */
  isInitialised = false
  /** The `shutdown` hooks of the plugins whose `init` has run, last first. */
  readonly shutdowns: Array<() => unknown> = []
  readonly #chores = new Map<string, Chore>()
  readonly #timer = setInterval(() => this.runChores(), HOUR_MS).unref()
  readonly #working = new Set<Promise<unknown>>()

  constructor(
    readonly settings: Settings,
    isDev: boolean,
  ) {
    const { varDir, timeouts, poolSize } = settings
    const log = createLogger(settings.logLevel, isDev)
    const slowMs = settings.slowQueryMs || Number.POSITIVE_INFINITY
    // The values stay out of the log, as they may be secrets.
    const onTimed = (sql: string, ms: number): unknown =>
      ms >= slowMs && log.warn({ sql: sql.slice(0, 2000), queryMs: Math.round(ms) }, 'A query was slow')
    const db = new Database({ location: settings.database, timeouts, poolSize, onTimed }, (err) =>
      log.error({ err }, 'Work at the end of a transaction failed'),
    )
    const events = new EventLog(db, (err) => log.warn({ err }, 'The poll for events failed; trying again'))
    this.log = log
    this.db = db
    this.cas = new ContentStore(openCasStore(settings, log, db))
    this.copies = new CompressedCopies(settings.static.cacheBytes)
    this.bus = new EventBus(
      openTransport(settings, log, events),
      (work) => db.afterCommit(work),
      (err) => log.error({ err }, 'An event could not be delivered'),
    )
    this.entries = new Entries(db)
    this.sessions = {
      db,
      entries: this.entries,
      days: settings.sessionDays,
      onEnd: (id) => this.bus.publish(SESSION_ENDED, id),
      inBackground: (work) => this.track(work),
    }
    this.signer = new Signer(() => settings.secret || secretFromFile(join(varDir, 'secret')))
    this.throttle = new Throttle(db, this.entries, this.signer)
    this.sockets = new Sockets(new Hub(this.bus, this.signer), settings.heartbeatSeconds * 1000, (err) =>
      log.error({ err }, 'A message on a socket failed'),
    )
    this.outbox = new Outbox(join(varDir, 'outbox'), log)
    this.background = new Background(settings, this)
    this.uploadFolder = join(varDir, 'uploads')
    this.attachments = new Attachments({
      store: openFileStore(settings),
      db,
      entries: this.entries,
      pendingFolder: join(varDir, 'files-pending'),
      inBackground: (work) => this.track(work),
    })
    const { attachments, signer, throttle, uploadFolder } = this
    this.keptUploads = new KeptUploads({ attachments, signer, throttle, uploadFolder, limits: settings.limits })
    this.addChore('sweep the files that no record has', () => attachments.sweep(), { isUnhurried: true })
    this.addChore('sweep the jobs that are done', () => this.background.sweep(), { isUnhurried: true })
    this.addChore('sweep expired sessions', () => this.entries.sweep())
    this.addChore('sweep old events', () => events.sweep())
    this.addChore('sweep abandoned uploads', () => sweepUploads(this.uploadFolder))
  }

  /** Registers housekeeping that runs at start and then hourly. */
  addChore(description: string, work: Chore['work'], { isUnhurried = false } = {}): void {
    this.#chores.set(description, { work, isUnhurried })
  }

  /** None waits for another. Resolves when those that matter are done, or a long writer has held them up for a while. */
  async runChores(): Promise<void> {
    const awaited = [...this.#chores].flatMap(([description, { work, isUnhurried }]) => {
      const running = work().catch((err) => this.log.warn({ err }, `Could not ${description}`))
      this.track(running)
      return isUnhurried ? [] : running
    })
    await waitAtMost(CHORES_SECONDS, Promise.all(awaited))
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
    this.sockets.close()
    await Promise.all([this.background.stopJobs(), this.#settled()])
    for (const shutdown of this.shutdowns.splice(0))
      await (async () => shutdown())().catch((err) => this.log.error({ err }, 'A plugin’s shutdown failed'))
    // All of the above may have sent mail.
    await this.background.close()
    await this.#settled()
    await Promise.all([this.bus.close(), this.cas.store.close?.(), this.attachments.store.close?.()])
    await this.db.close()
  }

  async #settled(): Promise<void> {
    while (this.#working.size > 0) await Promise.all(this.#working)
  }
}
