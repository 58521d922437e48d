import { setDeadline } from './deadline.js'

/** Lets a number of holders in at a time, in order of arrival. */
export class Semaphore {
  readonly #waiting = new Set<() => void>()

  constructor(private vacancies = 1) {}

  /** Resolves to the function that lets the next one in. With a deadline, rejects with what `giveUp` returns. */
  acquire(deadline?: { seconds: number; giveUp(): Error }): Promise<() => void> {
    if (this.vacancies > 0) {
      this.vacancies--
      return Promise.resolve(this.#release)
    }
    return new Promise((resolve, reject) => {
      const cancel = setDeadline(deadline?.seconds ?? 0, () => {
        this.#waiting.delete(admit)
        reject(deadline?.giveUp())
      })
      const admit = (): void => {
        cancel()
        resolve(this.#release)
      }
      this.#waiting.add(admit)
    })
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.acquire()
    try {
      return await work()
    } finally {
      release()
    }
  }

  readonly #release = (): void => {
    const [next] = this.#waiting
    if (next && this.#waiting.delete(next)) next()
    else this.vacancies++
  }
}
