import { type CasStore, type Expiring, type StoredBlob, unlessExpired } from './cas-store.js'

export class MemoryStore implements CasStore {
  readonly #blobs = new Map<string, Expiring<StoredBlob>>()
  readonly #keys = new Map<string, Expiring<string>>()

  async getBlob(domain: string, key: string): Promise<Expiring<StoredBlob> | undefined> {
    const entry = unlessExpired(this.#blobs.get(`${domain}/${key}`))
    // A copy, so that a caller who changes the buffer cannot change what the key stands for.
    return entry && { ...entry, value: { ...entry.value, content: Buffer.from(entry.value.content) } }
  }

  async setBlob(domain: string, key: string, entry: Expiring<StoredBlob>): Promise<void> {
    this.#blobs.set(`${domain}/${key}`, entry)
  }

  async getKey(domain: string, name: string): Promise<string | undefined> {
    return unlessExpired(this.#keys.get(`${domain}/${name}`))?.value
  }

  async setKey(domain: string, name: string, entry: Expiring<string>): Promise<void> {
    this.#keys.set(`${domain}/${name}`, entry)
  }

  async sweep(): Promise<void> {
    for (const entries of [this.#blobs, this.#keys]) {
      for (const [id, { expires }] of entries) if (expires <= Date.now()) entries.delete(id)
    }
  }
}
