// Takes jobs from the table and runs them. Each turn records what has ended and claims more, in one commit.
import { randomUUID } from 'node:crypto'
import type { Logger } from 'pino'
import { waitAtMost } from '../support/deadline.js'
import { Semaphore } from '../support/semaphore.js'
import { attempt, type ContextMaker, HandedBack } from './attempt.js'
import type { Job } from './job.js'
import type { Claimed, Ending, JobTable } from './job-table.js'
import type { Schedules } from './schedules.js'

const POLL_MS = 500

export interface WorkerParts {
  table: JobTable
  schedules: Schedules
  log: Logger
  concurrency: number
  leaseSeconds: number
  /** Those that it runs. It leaves any others to the processes that know them. */
  jobs(): ReadonlyArray<Job<unknown>>
  /** Called before it starts any, so that development can load the latest source. */
  refresh(): Promise<unknown>
  contextFor: ContextMaker
}

export class Worker {
  readonly #holder = randomUUID()
  readonly #running = new Map<number, AbortController>()
  readonly #turns = new Semaphore()
  readonly #sleepers = new Set<() => void>()
  /** When each name was last served, counted in claims. */
  readonly #served = new Map<string, number>()
  #claims = 0
  #ended: Ending[] = []
  #renewAt = 0
  #wakings = 0
  #state: 'idle' | 'started' | 'stopped' = 'idle'
  /** A test may move the clock on. */
  #earliest = 0
  #onEnd: ((name: string, ending: Ending) => void) | undefined

  constructor(private readonly parts: WorkerParts) {}

  start(): void {
    if (this.#state !== 'idle') return
    this.#state = 'started'
    void this.parts.table.db.outside(() => this.#loop())
  }

  readonly wake = (): void => {
    this.#wakings++
    for (const wake of this.#sleepers) wake()
  }

  /** Runs what is due at a moment, and what that enqueues. Gives how each attempt ended. */
  async runDue(at = 0): Promise<Array<Ending & { name: string }>> {
    const endings: Array<Ending & { name: string }> = []
    this.#earliest = at
    this.#onEnd = (name, ending) => endings.push({ name, ...ending })
    await this.#untilIdle(() => this.#now()).finally(() => {
      this.#earliest = 0
      this.#onEnd = undefined
    })
    return endings
  }

  /** Gives what is running a while to end, and hands the rest back. With `drains`, what is due gets its turn too. */
  async stop(seconds: number, drains = false): Promise<void> {
    if (this.#state !== 'started' && this.#running.size === 0) return
    const dueBy = drains ? Date.now() : 0
    let isOver = false
    this.#state = 'stopped'
    this.wake()
    await waitAtMost(
      seconds,
      this.#untilIdle(() => (isOver ? 0 : dueBy)),
    )
    isOver = true
    await this.#turns.run(async () => this.#handBack())
    await this.#turn(0).catch((err) =>
      this.parts.log.warn({ err }, 'Jobs could not be handed back, so they wait for their lease to end'),
    )
  }

  readonly #now = (): number => Math.max(Date.now(), this.#earliest)

  #handBack(): void {
    const running = [...this.#running]
    this.#running.clear()
    for (const [id, stop] of running) {
      this.#ended.push({ id, state: 'waiting' })
      this.parts.log.info(`The job ${id} was still running, and is handed back`)
      stop.abort(new HandedBack())
    }
    this.wake()
  }

  async #loop(): Promise<void> {
    for (let hasFailed = false; this.#state === 'started'; ) {
      const wakings = this.#wakings
      try {
        const isBusy = await this.#turn(this.#now())
        hasFailed = false
        await this.#pause(isBusy || wakings !== this.#wakings, false)
      } catch (err) {
        if (!hasFailed) this.parts.log.warn({ err }, 'The poll for jobs failed; trying again')
        hasFailed = true
        await this.#pause(false, false)
      }
    }
  }

  async #untilIdle(dueBy: () => number): Promise<void> {
    for (;;) {
      const wakings = this.#wakings
      const isBusy = await this.#turn(dueBy())
      if (!isBusy && this.#running.size + this.#ended.length === 0) return
      await this.#pause(isBusy || wakings !== this.#wakings, true)
    }
  }

  /** Even a busy worker lets requests in, and lets the jobs that end together be recorded together. */
  async #pause(isBrief: boolean, keepsAlive: boolean): Promise<void> {
    if (!isBrief)
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          clearTimeout(timer)
          this.#sleepers.delete(wake)
          resolve()
        }
        const timer = setTimeout(wake, Math.min(POLL_MS, this.parts.leaseSeconds * 250))
        if (!keepsAlive) timer.unref()
        this.#sleepers.add(wake)
      })
    await new Promise(setImmediate)
  }

  /** Starts nothing that is due after `dueBy`. Returns whether there may be more to do at once. */
  #turn(dueBy: number): Promise<boolean> {
    return this.#turns.run(async () => {
      const { table, schedules, jobs, concurrency, refresh } = this.parts
      if (dueBy > 0 && this.#state !== 'stopped') await schedules.enqueueDue(jobs(), dueBy)
      const names = jobs().map(({ name }) => name)
      const mayStart = dueBy > 0 && names.length > 0 && this.#running.size < concurrency && table.db.exists
      const { due, hasLapsed } = mayStart ? await table.peek(names, dueBy, this.#now()) : { due: [], hasLapsed: false }
      // Source that is broken just now starts nothing, and must not hold up the leases.
      const wanted =
        due.length > 0 &&
        (await refresh().then(
          () => true,
          () => false,
        ))
          ? due
          : []
      const renews = this.#running.size > 0 && Date.now() >= this.#renewAt
      if (wanted.length + this.#ended.length === 0 && !hasLapsed && !renews) return false

      const ended = this.#ended.splice(0)
      const claimed = await table.db
        .transaction(() => this.#write(ended, renews, hasLapsed, wanted, dueBy))
        .catch((error) => {
          this.#ended.unshift(...ended)
          throw error
        })
      for (const [job, own] of claimed) this.#begin(job, own)
      return claimed.length + ended.length > 0 || hasLapsed
    })
  }

  async #write(
    ended: Ending[],
    renews: boolean,
    hasLapsed: boolean,
    names: string[],
    dueBy: number,
  ): Promise<Array<[Job<unknown>, Claimed]>> {
    const { table, jobs, concurrency, leaseSeconds } = this.parts
    const lease = { holder: this.#holder, until: Math.ceil(this.#now() + leaseSeconds * 1000) }
    await table.settle(ended, this.#holder, this.#now())
    // After a long wait for the lock, its own leases may be among those that have lapsed.
    const held = [...this.#running.keys(), ...this.#ended.map(({ id }) => id)]
    if ((renews || hasLapsed) && held.length > 0) await table.renew(held, lease)
    if (renews || held.length === 0) this.#renewAt = Date.now() + (leaseSeconds * 1000) / 3
    if (hasLapsed) await table.recover(this.#now())

    // Names take turns, so that one's backlog does not starve the others.
    const waiting = jobs().filter(({ name }) => names.includes(name))
    waiting.sort((a, b) => (this.#served.get(a.name) ?? 0) - (this.#served.get(b.name) ?? 0))
    const claimed: Array<[Job<unknown>, Claimed]> = []
    for (const [index, job] of waiting.entries()) {
      const share = Math.ceil((concurrency - this.#running.size - claimed.length) / (waiting.length - index))
      const limit = job.definition.concurrency
      const most = share > 0 && limit !== undefined ? Math.min(share, await table.roomFor(job.name, limit)) : share
      if (most <= 0) continue
      this.#served.set(job.name, ++this.#claims)
      for (const own of await table.claim(job.name, most, dueBy, lease)) claimed.push([job, own])
    }
    return claimed
  }

  #begin(job: Job<unknown>, claimed: Claimed): void {
    const { id, name } = claimed
    // It was taken for lost, and has come back to the worker that never let go of it.
    if (this.#running.has(id) || this.#ended.some((ending) => ending.id === id)) return
    const { contextFor, log } = this.parts
    const stop = new AbortController()
    this.#running.set(id, stop)
    void attempt(job, claimed, stop, { contextFor, log, now: this.#now }).then((ending) => {
      if (!this.#running.delete(id)) return
      this.#ended.push(ending)
      this.#onEnd?.(name, ending)
      this.wake()
    })
  }
}
