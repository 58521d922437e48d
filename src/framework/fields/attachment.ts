// `field.file` as a column.
import { phrase } from '../support/phrase.js'
import { type Codec, Misread } from './field.js'
import { findType, isNewFile, type NewFile } from './file-type.js'
import { acceptsIn, isAccepted, sizeProblem, Upload, type UploadBounds } from './upload.js'

/** A stored file, as a record has it. */
export interface Attachment<Thumbnail extends string = string> {
  /** Names its content in the store. Another file has another key. */
  readonly key: string
  /** The visitor's name for it. Do not use it as a path. */
  readonly name: string
  /** What its content shows it to be. */
  readonly type: string
  readonly size: number
  /** A path in this app, which serves it to those who may read its column. */
  readonly url: string
  /** Their paths, if it is an image. */
  readonly thumbnails: { readonly [Name in Thumbnail]?: string }
}

/** In pixels. With both, the image is cropped to fill them. */
export interface ThumbnailSize {
  width?: number
  height?: number
}

/** In a form, what goes before the key of a file that the record has, and before that to remove it. */
export const [HAS, REMOVE] = ['has.', '-']

async function checkContent(file: NewFile, bounds: UploadBounds): Promise<NewFile> {
  const accepts = acceptsIn(bounds)
  const { type, fitsName } = await findType(file)
  const { name, size } = file
  if (name.length > 255) throw new Misread('The name of this file has more than 255 characters. Shorten it.')
  const admits = (pattern: string): boolean =>
    isAccepted({ name, type }, pattern) && (fitsName || !pattern.startsWith('.'))
  if (accepts && !accepts.some(admits))
    throw new Misread(
      phrase(fitsName ? '{name} is not one of: {types}.' : '{name} holds {type}, which is not one of: {types}.', {
        name,
        type,
        types: accepts.join(', '),
      }),
    )
  return file instanceof Upload && file.type !== type ? new Upload(name, type, size, file.path) : file
}

/** A file that the record has already goes by its key, which the model checks. */
export function attachmentCodec(
  bounds: UploadBounds & { multiple?: boolean },
): Codec<NewFile | Pick<Attachment, 'key'>> {
  return {
    read(input) {
      if (isNewFile(input)) return checkContent(input, bounds)
      if (input === '') return null
      if (typeof Object(input).key === 'string') return input as Attachment
      throw new Misread('Choose a file.')
    },
    pickInput(items) {
      const chosen = items.filter(isNewFile)
      const had = items.filter((item): item is string => typeof item === 'string' && item.startsWith(HAS))
      const kept = had.filter((item) => !items.includes(REMOVE + item)).map((item) => ({ key: item.slice(HAS.length) }))
      if (chosen.length === 0 && kept.length === had.length) return undefined
      return bounds.multiple ? [...kept, ...chosen] : chosen
    },
    write: (file) => (isNewFile(file) ? `new ${file.name}` : file.key),
    display: (file) => (file as Attachment).name,
    bound: (file) => (isNewFile(file) ? sizeProblem(file, bounds) : undefined),
  }
}
