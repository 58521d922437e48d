import { randomUUID } from 'node:crypto'
import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { hasCode } from '../support/errors.js'
import { decodeRecord, type RecordBackend } from './record-store.js'

const HEADER_BYTES = 1024
const ABANDONED_AFTER_MS = 3_600_000

function ignoreMissing(error: unknown): undefined {
  if (!hasCode(error, 'ENOENT')) throw error
}

/** One file a record. Several processes can share the folder. */
export class DiskBackend implements RecordBackend {
  constructor(private readonly folder: string) {}

  read(id: string): Promise<Buffer | undefined> {
    return readFile(join(this.folder, id)).catch(ignoreMissing)
  }

  async write(id: string, record: Buffer): Promise<void> {
    await mkdir(this.folder, { recursive: true })
    // A reader sees the old file or the new one, never a part.
    const draft = join(this.folder, `${randomUUID()}.draft`)
    await writeFile(draft, record, { flush: true })
    await rename(draft, join(this.folder, id))
  }

  async sweep(): Promise<void> {
    for (const name of (await readdir(this.folder).catch(ignoreMissing)) ?? []) {
      const file = join(this.folder, name)
      const expires = await this.#expiry(file).catch(ignoreMissing)
      if (expires !== undefined && expires <= Date.now()) await rm(file, { force: true })
    }
  }

  async #expiry(file: string): Promise<number | undefined> {
    if (file.endsWith('.draft')) return (await stat(file)).mtimeMs + ABANDONED_AFTER_MS
    if (!/\.(?:blob|name)$/.test(file)) return undefined
    const handle = await open(file)
    const { buffer } = await handle.read(Buffer.alloc(HEADER_BYTES)).finally(() => handle.close())
    return decodeRecord(buffer).expires
  }
}
