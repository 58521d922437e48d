import { randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { mkdir, open, rename, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { ByteRange } from '../http/ranges.js'
import { hasCode, messageOf, OutageError } from '../support/errors.js'
import type { Content, FileStore } from './file-store.js'

const ifAbsent = (error: unknown): Promise<undefined> | undefined =>
  hasCode(error, 'ENOENT') ? undefined : Promise.reject(error)

export class DiskStore implements FileStore {
  constructor(private readonly root: string) {}

  async put(key: string, part: string, content: Content): Promise<void> {
    const draft = this.#pathOf(key, `.${randomUUID()}`)
    try {
      await mkdir(this.#pathOf(key), { recursive: true })
      await pipeline(content.open(), createWriteStream(draft, { flush: true }))
      await rename(draft, this.#pathOf(key, part))
    } catch (cause) {
      await rm(draft, { force: true }).catch(() => undefined)
      throw new OutageError(`A file could not be stored in ${this.root}: ${messageOf(cause)}`, { cause })
    }
  }

  async sizeOf(key: string, part: string): Promise<number | undefined> {
    return (await stat(this.#pathOf(key, part)).catch(ifAbsent))?.size
  }

  async open(key: string, part: string, range?: ByteRange): Promise<Readable | undefined> {
    return (await open(this.#pathOf(key, part)).catch(ifAbsent))?.createReadStream(range)
  }

  remove(key: string): Promise<void> {
    return rm(this.#pathOf(key), { recursive: true, force: true })
  }

  #pathOf(key: string, part = ''): string {
    return join(this.root, key.slice(0, 2), key, part)
  }
}
