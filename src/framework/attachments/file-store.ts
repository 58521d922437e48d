import type { Readable } from 'node:stream'

export interface Content {
  size: number
  open(): Readable
}

/** Both ends are included. */
export interface ByteRange {
  start: number
  end: number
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
