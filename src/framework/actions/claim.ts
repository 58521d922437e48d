import { setTimeout as delay } from 'node:timers/promises'
import type { InnerContext } from '../request/context.js'
import { randomToken } from '../session/signer.js'

const REMEMBERED_MS = 86_400_000
/** How long the claim of a process that died stands in the way. A living one keeps renewing its own. */
const LEASE_MS = 4000
const RENEW_EVERY_MS = 1000
const WAIT_MS = 30_000

/** One request's right to run one submission of a form. `Done` is what it leaves for copies of that submission. */
export class Claim<Done extends object> {
  readonly #token = `running ${randomToken(9)}`
  /** What the same form sent before. Sending one of those again after this is a new wish, and no double. */
  #earlier: string[] = []
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly store: Pick<InnerContext, 'db' | 'entries'>,
    private readonly form: string,
    private readonly content: string,
  ) {}

  /** Waits until this request holds the claim, or another has finished the same submission. */
  async take(): Promise<Done | 'taken' | 'busy'> {
    const { entries } = this.store
    for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await delay(50)) {
      const all = await entries.list(this.form)
      const same = all.find(({ name }) => name === this.content)
      if (typeof same?.value === 'object') return same.value as Done
      if (same || !(await this.#lease((until) => entries.add(this.form, this.content, this.#token, until)))) continue
      this.#earlier = all.filter(({ value }) => typeof value === 'object').map(({ name }) => name)
      this.#keepRenewing()
      return 'taken'
    }
    return 'busy'
  }

  /** Call it in the action's transaction. Returns false if the lease has lapsed and a copy has taken over. */
  async finish(done: Done): Promise<boolean> {
    const { entries } = this.store
    for (const content of this.#earlier) await entries.take(this.form, content)
    return entries.replace(this.form, this.content, this.#token, done, Date.now() + REMEMBERED_MS)
  }

  /** Lets a copy run at once, and not only when the lease has lapsed. */
  async giveUp(): Promise<void> {
    await this.store.entries.prolong(this.form, this.content, this.#token, 0).catch(() => undefined)
  }

  stopRenewing(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
  }

  /** On SQLite the lease counts from when the write lock was won. */
  #lease<T>(write: (until: number) => Promise<T>): Promise<T> {
    const { db } = this.store
    const writeNow = (): Promise<T> => write(Date.now() + LEASE_MS)
    return db.dialect === 'sqlite' ? db.noteTransaction(writeNow) : writeNow()
  }

  #keepRenewing(): void {
    const renew = async (): Promise<void> => {
      const prolong = async (until: number): Promise<unknown> =>
        this.#timer && this.store.entries.prolong(this.form, this.content, this.#token, until)
      await this.#lease(prolong).catch(() => undefined)
      if (this.#timer) this.#keepRenewing()
    }
    this.#timer = setTimeout(renew, RENEW_EVERY_MS).unref()
  }
}
