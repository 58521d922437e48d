import type { Readable } from 'node:stream'
import type { ByteRange } from '../http/ranges.js'

export interface Content {
  size: number
  open(): Readable
}

/** Each key has its original, and the thumbnails that have been asked for. */
export const ORIGINAL = 'original'

export const isKey = (key: unknown): key is string => typeof key === 'string' && /^[\da-f]{32}$/.test(key)

/** Where the content of attachments is. What is the store's fault, it throws as an OutageError. */
export interface FileStore {
  /** Nobody sees a part until it is whole. */
  put(key: string, part: string, content: Content): Promise<void>
  sizeOf(key: string, part: string): Promise<number | undefined>
  open(key: string, part: string, range?: ByteRange): Promise<Readable | undefined>
  /** With all its parts. */
  remove(key: string): Promise<void>
  close?(): Promise<void>
}
