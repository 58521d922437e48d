import type { Database } from '../db/database.js'
import type { Entries } from '../db/entries.js'
import { HttpError } from '../support/errors.js'
import { phrase } from '../support/phrase.js'
import type { Signer } from './signer.js'

export interface Allowance {
  limit: number
  seconds: number
}

export class TooManyAttempts extends HttpError {
  constructor(readonly retryAfter: number) {
    super(
      429,
      phrase('Too many attempts. Try again in {minutes, plural, =1 {a minute or so} other {# minutes}}.', {
        minutes: retryAfter > 90 ? Math.ceil(retryAfter / 60) : 1,
      }),
    )
  }
}

/** Counters of attempts, which all processes share. */
export class Throttle {
  constructor(
    private readonly db: Database,
    private readonly entries: Entries,
    private readonly signer: Signer,
  ) {}

  /** Counts a write. The count is a part of the enclosing transaction. */
  async countWrite(key: string, { limit, seconds }: Allowance): Promise<void> {
    const { count, expires } = await this.#add(key, seconds, 1)
    if (count > limit) throw new TooManyAttempts(Math.ceil((expires - Date.now()) / 1000))
  }

  /** Counts an attempt, whatever becomes of the enclosing transaction. */
  countAttempt(key: string, allowance: Allowance): Promise<void> {
    if (this.db.hasWritten)
      throw new Error('Call ctx.throttle() before the first write, or a rollback would undo the count.')
    return this.#outlastingRollback(() => this.countWrite(key, allowance))
  }

  takeBack(key: string): Promise<void> {
    return this.#outlastingRollback(() => this.#add(key, 0, -1))
  }

  #add(key: string, seconds: number, amount: number): ReturnType<Entries['increment']> {
    return this.entries.increment('throttle', this.signer.digest('throttle', key), Date.now() + seconds * 1000, amount)
  }

  /** A transaction that holds a lock would wait for itself if the count were made beside it. */
  async #outlastingRollback(count: () => Promise<unknown>): Promise<void> {
    if (!this.db.holdsConnection) return void (await this.db.outside(count))
    this.db.afterRollback(() => this.#outlastingRollback(count).catch(() => undefined))
    await this.db.asBookkeeping(count)
  }
}
