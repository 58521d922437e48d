import { createHash } from 'node:crypto'
import { type CasStore, type Expiring, type StoredBlob, unlessExpired } from './cas-store.js'

const FORMAT = 1

/** Holds records of bytes by an id made of safe characters. */
export interface RecordBackend {
  read(id: string): Promise<Buffer | undefined>
  write(id: string, record: Buffer, expires: number): Promise<void>
  sweep(): Promise<void>
  close?(): Promise<void>
}

export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex')
}

/** A record is one line of JSON, `{ format, expires, contentType }` and perhaps `metadata`, and then the content. */
export function decodeRecord(record: Buffer): Expiring<StoredBlob> {
  const lineEnd = record.indexOf('\n')
  const { format, expires, contentType, metadata } = JSON.parse(record.toString('utf8', 0, lineEnd))
  if (format !== FORMAT) throw new Error(`A CAS record has format ${format}, which needs a newer jifty-ts.`)
  const value = { contentType, metadata: metadata && JSON.stringify(metadata), content: record.subarray(lineEnd + 1) }
  return { value, expires: expires ?? Number.POSITIVE_INFINITY }
}

/** The CAS on anything that stores bytes. */
export class RecordStore implements CasStore {
  constructor(private readonly backend: RecordBackend) {}

  getBlob(domain: string, key: string): Promise<Expiring<StoredBlob> | undefined> {
    return this.#read(`${domain}.${key}.blob`)
  }

  setBlob(domain: string, key: string, entry: Expiring<StoredBlob>): Promise<void> {
    return this.#write(`${domain}.${key}.blob`, entry)
  }

  async getKey(domain: string, name: string): Promise<string | undefined> {
    return (await this.#read(`${domain}.${sha256(name)}.name`))?.value.content.toString()
  }

  setKey(domain: string, name: string, { value, expires }: Expiring<string>): Promise<void> {
    return this.#write(`${domain}.${sha256(name)}.name`, {
      value: { content: Buffer.from(value), contentType: '' },
      expires,
    })
  }

  sweep(): Promise<void> {
    return this.backend.sweep()
  }

  async close(): Promise<void> {
    await this.backend.close?.()
  }

  async #read(id: string): Promise<Expiring<StoredBlob> | undefined> {
    const record = await this.backend.read(id)
    return record && unlessExpired(decodeRecord(record))
  }

  #write(id: string, { value: { content, contentType, metadata }, expires }: Expiring<StoredBlob>): Promise<void> {
    const fields = { format: FORMAT, expires, contentType, metadata: metadata && JSON.parse(metadata) }
    const header = Buffer.from(`${JSON.stringify(fields)}\n`)
    return this.backend.write(id, Buffer.concat([header, content]), expires)
  }
}
