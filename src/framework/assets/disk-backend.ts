import { randomUUID } from 'node:crypto'
import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { hasCode, messageOf, OutageError } from '../support/errors.js'
import { decodeRecord, type RecordBackend } from './record-store.js'

const RECORD_FILE = /\.(?:blob|name)$/
const HEADER_BYTES = 1024
const ABANDONED_AFTER_MS = 3_600_000

function ignoreMissing(error: unknown): undefined {
  if (!hasCode(error, 'ENOENT', 'ENOTDIR')) throw error
}

/** One file a record. Several processes can share the folder. */
export class DiskBackend implements RecordBackend {
  constructor(private readonly folder: string) {}

  read(id: string): Promise<Buffer | undefined> {
    return readFile(join(this.folder, id)).catch(ignoreMissing)
  }

  async write(id: string, record: Buffer): Promise<void> {
    // A reader sees the old file or the new one, never a part.
    const draft = join(this.folder, `${randomUUID()}.draft`)
    try {
      await mkdir(this.folder, { recursive: true })
      await writeFile(draft, record, { flush: true })
      await rename(draft, join(this.folder, id))
    } catch (error) {
      await rm(draft, { force: true }).catch(() => undefined)
      throw new OutageError(`The CAS cannot write to ${this.folder}: ${messageOf(error)}`)
    }
  }

  async sweep(): Promise<void> {
    for (const name of (await readdir(this.folder).catch(ignoreMissing)) ?? []) {
      const file = join(this.folder, name)
      const expires = await this.#expiry(file).catch(ignoreMissing)
      if (expires !== undefined && expires <= Date.now()) await rm(file, { force: true })
    }
  }

  /** Passes each record's id to `share`, unless a marker in the folder says that `receiver` has had them all. */
  async handOver(receiver: string, share: (id: string) => Promise<void>): Promise<void> {
    const marker = `shared-with-${receiver}`
    const names = (await readdir(this.folder).catch(ignoreMissing)) ?? []
    if (names.length === 0 || names.includes(marker)) return
    for (const name of names) if (RECORD_FILE.test(name)) await share(name)
    await writeFile(join(this.folder, marker), '')
  }

  async #expiry(file: string): Promise<number | undefined> {
    if (file.endsWith('.draft')) return (await stat(file)).mtimeMs + ABANDONED_AFTER_MS
    if (!RECORD_FILE.test(file)) return undefined
    const handle = await open(file)
    const { buffer } = await handle.read(Buffer.alloc(HEADER_BYTES)).finally(() => handle.close())
    return decodeRecord(buffer).expires
  }
}
