import { Ambient } from '../support/ambient.js'
import { ReadLog } from './read-log.js'

/** Finds the read log of the work in progress. */
export class ReadLogs {
  readonly #ambient = new Ambient<ReadLog>()

  /** A timer that a request has started outlives the request's log. */
  get current(): ReadLog | undefined {
    let log = this.#ambient.value
    while (log && !log.isOpen) log = log.outer
    return log
  }

  open(owner: ReadLog['owner']): ReadLog {
    return new ReadLog(owner, this.current)
  }

  /** Runs `work` with this log, or with none for a read that no decision of the app's rests on. */
  using<T>(log: ReadLog | undefined, work: () => Promise<T>): Promise<T> {
    return log || this.current ? this.#ambient.run(log, work) : work()
  }

  /** Runs `work` with a log of its own. */
  during<T>(owner: ReadLog['owner'], work: () => Promise<T>): Promise<T> {
    const log = this.open(owner)
    return this.using(log, work).finally(() => log.close())
  }
}
