import { copyFile, mkdir, readFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { type Phrase, phrase } from '../support/phrase.js'
import { type Codec, Misread } from './field.js'

/** A file that a visitor sent. It is removed when the request ends, so save what you want to keep. */
export class Upload {
  /** @internal */
  constructor(
    /** The visitor's name for it. Do not use it as a path. */
    readonly name: string,
    /** The type that the visitor's browser claims. */
    readonly type: string,
    readonly size: number,
    /** The temporary file. */
    readonly path: string,
  ) {}

  bytes(): Promise<Buffer> {
    return readFile(this.path)
  }

  async saveTo(path: string): Promise<void> {
    await mkdir(dirname(path), { recursive: true })
    await copyFile(this.path, path)
  }
}

export interface UploadBounds {
  maxBytes?: number
  /** Extensions such as `.pdf`, and types such as `image/*`. */
  accept?: string | readonly string[]
}

export const acceptsIn = ({ accept }: UploadBounds): readonly string[] | undefined =>
  typeof accept === 'string' ? accept.split(/\s*,\s*/) : accept

export function isAccepted({ name, type }: Pick<Upload, 'name' | 'type'>, pattern: string): boolean {
  if (pattern.startsWith('.')) return name.toLowerCase().endsWith(pattern.toLowerCase())
  return pattern.endsWith('/*') ? type.startsWith(pattern.slice(0, -1)) : type === pattern
}

export function sizeProblem(
  { name, size }: Pick<Upload, 'name' | 'size'>,
  { maxBytes }: UploadBounds,
): Phrase | undefined {
  if (maxBytes === undefined || size <= maxBytes) return undefined
  return phrase('{name} has {size, number} bytes. The limit is {max, number}.', { name, size, max: maxBytes })
}

export function uploadCodec(bounds: UploadBounds): Codec<Upload> {
  const accepts = acceptsIn(bounds)
  return {
    read(input) {
      if (input instanceof Upload) return input
      if (input === '') return null
      throw new Misread('Choose a file.')
    },
    write: ({ name }) => name,
    bound(upload) {
      if (accepts && !accepts.some((pattern) => isAccepted(upload, pattern)))
        return phrase('{name} is not one of: {types}.', { name: upload.name, types: accepts.join(', ') })
      return sizeProblem(upload, bounds)
    },
  }
}
