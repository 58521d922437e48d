/** In seconds. 0 waits without end. */
export interface Timeouts {
  /** For the answer to one statement on PostgreSQL. 30 by default. */
  querySeconds: number
  /** From a transaction's first write to its commit. 30 by default. */
  transactionSeconds: number
  /** For a lock that another writer holds. 30 by default. */
  lockSeconds: number
  /** For a connection to PostgreSQL, new or from the pool. 10 by default. */
  connectSeconds: number
  /** For Redis, memcached, S3, and the poll for other processes' events. 5 by default. */
  storeSeconds: number
}

const LONGEST_TIMER_MS = 2 ** 31 - 1

/** Calls back after `seconds`, or never if that is 0. Returns the function that cancels it. */
export function setDeadline(seconds: number, onPassed: () => void): () => void {
  if (seconds === 0) return () => {}
  let lastTurn: NodeJS.Immediate | undefined
  // After this process has been busy or stopped, timers come due before the answers that are waiting are read.
  const timer = setTimeout(() => (lastTurn = setImmediate(onPassed)), Math.min(seconds * 1000, LONGEST_TIMER_MS))
  return () => {
    clearTimeout(timer)
    clearImmediate(lastTurn)
  }
}

/** Settles as `work` does, or rejects with what `giveUp` returns once `seconds` have passed. */
export function within<T>(seconds: number, work: Promise<T>, giveUp: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = setDeadline(seconds, () => reject(giveUp()))
    work.then(resolve, reject).finally(cancel)
  })
}

/** Waits for `work`, but no longer than `seconds`. It goes on after that, and must report its own failure. */
export function waitAtMost(seconds: number, work: Promise<unknown>): Promise<unknown> {
  return within(seconds, work, () => new Error()).catch(() => undefined)
}
