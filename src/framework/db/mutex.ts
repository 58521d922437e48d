/** Lets one holder in at a time, in order of arrival. */
export class Mutex {
  #last: Promise<void> = Promise.resolve()

  /** Resolves to the function that lets the next one in. */
  acquire(): Promise<() => void> {
    const previous = this.#last
    return new Promise((admit) => {
      this.#last = new Promise((release) => previous.then(() => admit(release)))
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
}
