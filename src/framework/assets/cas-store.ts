export interface CasBlob {
  content: Buffer
  contentType: string
  metadata?: Record<string, unknown>
}

/** Its metadata is JSON text. */
export type StoredBlob = Omit<CasBlob, 'metadata'> & { metadata?: string }

export interface Expiring<T> {
  value: T
  /** In milliseconds since 1970; infinite for an entry that stays. */
  expires: number
}

/** Where the CAS keeps its blobs, and the names that point at them. An expired entry reads as absent. */
export interface CasStore {
  getBlob(domain: string, key: string): Promise<Expiring<StoredBlob> | undefined>
  setBlob(domain: string, key: string, entry: Expiring<StoredBlob>): Promise<void>
  getKey(domain: string, name: string): Promise<string | undefined>
  setKey(domain: string, name: string, entry: Expiring<string>): Promise<void>
  /** Frees the space of expired entries. */
  sweep(): Promise<void>
  close?(): Promise<void>
}

export function unlessExpired<T>(entry: Expiring<T> | undefined): Expiring<T> | undefined {
  return entry && entry.expires > Date.now() ? entry : undefined
}
