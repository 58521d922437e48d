// Jobs and mail in one process. Mail has a worker of its own, so that long jobs cannot hold it up.

import type { Logger } from 'pino'
import type { Database } from '../db/database.js'
import type { Entries } from '../db/entries.js'
import type { ContextMaker } from '../jobs/attempt.js'
import type { Enqueue, EnqueueOptions, Job } from '../jobs/job.js'
import { type Jobs, listJobs } from '../jobs/job-list.js'
import { JobTable } from '../jobs/job-table.js'
import { addJob } from '../jobs/queue.js'
import { Schedules } from '../jobs/schedules.js'
import { Worker } from '../jobs/worker.js'
import type { Message } from '../mail/compose.js'
import { MAIL_JOB, MailQueue, mailSummary } from '../mail/mail-job.js'
import { CONNECTIONS, Smtp } from '../mail/smtp.js'
import type { Signer } from '../session/signer.js'
import type { CurrentUser } from '../session/user.js'
import { suggest, UsageError } from '../support/errors.js'
import type { Settings } from './config.js'

/** Leaves time to hand jobs back within the ten seconds that a server has to stop. */
const GRACE_SECONDS = 8

/** The app as it was last loaded. */
interface Loaded {
  jobs: ReadonlyMap<string, Job<unknown>>
  contextFor: ContextMaker
}

export class Background {
  readonly worker: Worker
  readonly list: Jobs
  /** Set in development, to load what has been edited. */
  refresh: () => Promise<unknown> = async () => {}
  #app: Loaded | undefined
  #isServer = false
  #stopping: Promise<unknown> | undefined
  readonly #table: JobTable
  readonly #mail: MailQueue | undefined
  readonly #mailWorker: Worker

  constructor(
    private readonly settings: Settings,
    { db, entries, signer, log }: { db: Database; entries: Entries; signer: Signer; log: Logger },
  ) {
    const { mail, name, origin, timeZone, jobs } = settings
    const table = new JobTable(db)
    const domain = origin ? new URL(origin).hostname : 'localhost'
    const smtp = new Smtp(mail.url, mail.from || { name, address: `no-reply@${domain}` })
    const common = {
      ...{ table, log, schedules: new Schedules(table, entries, timeZone), leaseSeconds: jobs.leaseSeconds },
      contextFor: ((...given) => (this.#app as Loaded).contextFor(...given)) satisfies ContextMaker,
    }
    this.#table = table
    this.#mail = mail.url ? new MailQueue(table, signer, smtp, domain) : undefined
    this.worker = new Worker({
      ...common,
      concurrency: jobs.concurrency,
      jobs: () => [...(this.#app?.jobs.values() ?? [])],
      refresh: () => this.refresh(),
    })
    this.#mailWorker = new Worker({
      ...common,
      concurrency: CONNECTIONS,
      jobs: () => (this.#mail ? [this.#mail.job] : []),
      refresh: async () => {},
    })
    const wakeBoth = (): void => {
      this.worker.wake()
      this.#mailWorker.wake()
    }
    this.list = listJobs(db, (own, args) => (own === MAIL_JOB ? mailSummary(args as never) : args), wakeBoth)
  }

  /** Whether there is anything that it could ever have to do. */
  get isNeeded(): boolean {
    return this.#mail !== undefined || (this.#app?.jobs.size ?? 0) > 0
  }

  get usesSmtp(): boolean {
    return this.#mail !== undefined
  }

  use(app: Loaded): void {
    this.#app = app
    if (this.#isServer) this.startInServer()
  }

  startInServer(): void {
    this.#isServer = true
    if (this.settings.jobs.inServer) this.start()
  }

  start(): void {
    this.#isServer = true
    if (this.#app?.jobs.size) this.worker.start()
    if (this.#mail) this.#mailWorker.start()
  }

  enqueueAs(user: CurrentUser | undefined): Enqueue {
    return (job, ...[args, options]) => this.#enqueue(job, args, { ...options, user: options?.user ?? user })
  }

  async #enqueue(given: { name: string }, args: unknown, options: EnqueueOptions): Promise<number | undefined> {
    if (typeof given === 'string')
      throw new UsageError(`enqueue() takes the job itself. Import ${given}, and pass that.`)
    const jobs = this.#app?.jobs ?? new Map()
    const job = jobs.get(given?.name)
    if (job === undefined)
      throw new UsageError(
        `There is no job ${given?.name}. Export it from a file in src/jobs/ that imports job from 'jifty-ts'. ${suggest(String(given?.name), [...jobs.keys()])}`,
      )
    const id = await addJob(this.#table, job, args, options)
    await this.#table.db.oncePerCommit(this.worker, this.worker.wake)
    return id
  }

  async enqueueMail(notification: string, message: Message): Promise<void> {
    await this.#mail?.add(notification, message)
    await this.#table.db.oncePerCommit(this.#mailWorker, () => {
      // A script or a test has no server beside it that it could count on.
      if (!this.#isServer) this.#mailWorker.start()
      this.#mailWorker.wake()
    })
  }

  sweep(): Promise<void> {
    return this.#table.sweep(Date.now() - this.settings.jobs.keepHours * 3_600_000)
  }

  stopJobs(): Promise<unknown> {
    this.#stopping ??= this.worker.stop(GRACE_SECONDS)
    return this.#stopping
  }

  /** A script stays until its mail has had a first try. */
  async close(): Promise<void> {
    await this.stopJobs()
    await this.#mailWorker.stop(this.#isServer ? GRACE_SECONDS : 0, true)
    await this.#mail?.smtp.close()
  }
}
