import { AsyncLocalStorage } from 'node:async_hooks'

/** A value that follows async work wherever it goes. */
export class Ambient<T> {
  readonly #storage = new AsyncLocalStorage<T | undefined>()
  #running = 0

  get value(): T | undefined {
    return this.#storage.getStore()
  }

  /** Gives another value to a part of what `run` is running. */
  within(value: T, work: () => unknown): void {
    this.#storage.run(value, work)
  }

  async run<Result>(value: T | undefined, work: () => Promise<Result>): Promise<Result> {
    this.#running++
    try {
      return await this.#storage.run(value, work)
    } finally {
      // While it is enabled, every promise in the process pays for it.
      if (--this.#running === 0) this.#storage.disable()
    }
  }
}
