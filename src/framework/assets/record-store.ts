import { createHash } from 'node:crypto'
import { type CasBlob, type CasStore, type Expiring, unlessExpired } from './cas-store.js'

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

/** A record is one line of JSON, `{ format, expires, contentType }`, and then the content. */
export function decodeRecord(record: Buffer): Expiring<CasBlob> {
  const lineEnd = record.indexOf('\n')
  const { format, expires, contentType } = JSON.parse(record.toString('utf8', 0, lineEnd))
  if (format !== FORMAT) throw new Error(`A CAS record has format ${format}, which needs a newer jifty-ts.`)
  return { value: { contentType, content: record.subarray(lineEnd + 1) }, expires: expires ?? Number.POSITIVE_INFINITY }
}

/** The CAS on anything that stores bytes. */
export class RecordStore implements CasStore {
  constructor(private readonly backend: RecordBackend) {}

  getBlob(domain: string, key: string): Promise<Expiring<CasBlob> | undefined> {
    return this.#read(`${domain}.${key}.blob`)
  }

  setBlob(domain: string, key: string, entry: Expiring<CasBlob>): Promise<void> {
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

  async #read(id: string): Promise<Expiring<CasBlob> | undefined> {
    const record = await this.backend.read(id)
    return record && unlessExpired(decodeRecord(record))
  }

  #write(id: string, { value: { content, contentType }, expires }: Expiring<CasBlob>): Promise<void> {
    const header = Buffer.from(`${JSON.stringify({ format: FORMAT, expires, contentType })}\n`)
    return this.backend.write(id, Buffer.concat([header, content]), expires)
  }
}
