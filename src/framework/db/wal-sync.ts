import { type FileHandle, open } from 'node:fs/promises'

/** Elsewhere Node's way of syncing is not SQLite's, and SQLite is left to do it. */
export const SYNCS_APART = process.platform === 'linux'

/**
 * Brings SQLite's commits to the disk, as `synchronous = full` would. That would stop the event loop and keep the
 * write lock meanwhile; here the next writers go on, and share one sync.
 */
export class WalSync {
  #log: FileHandle | undefined
  #running: Promise<void> | undefined
  #next: Promise<void> | undefined

  /** SQLite keeps its locks on the other two files, so opening and closing this one drops none. */
  constructor(private readonly walFile: string) {}

  /** Resolves once all that has been committed so far is on the disk. */
  sync(): Promise<void> {
    if (this.#next) return this.#next
    if (this.#running === undefined) return this.#start()
    const startNext = (): Promise<void> => {
      this.#next = undefined
      return this.#start()
    }
    this.#next = this.#running.then(startNext, startNext)
    return this.#next
  }

  async close(): Promise<void> {
    await (this.#next ?? this.#running)?.catch(() => undefined)
    await this.#log?.close()
  }

  #start(): Promise<void> {
    const syncLog = async (): Promise<void> => {
      this.#log ??= await open(this.walFile, 'r')
      await this.#log.datasync()
    }
    this.#running = syncLog().finally(() => {
      this.#running = undefined
    })
    return this.#running
  }
}
