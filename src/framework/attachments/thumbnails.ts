// A thumbnail is made when it is first asked for, and is then stored beside its original.
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import type sharp from 'sharp'
import { loadDriver } from '../db/engine.js'
import type { Attachment, ThumbnailSize } from '../fields/attachment.js'
import { HttpError } from '../support/errors.js'
import { Semaphore } from '../support/semaphore.js'
import type { Attachments } from './attachments.js'
import { ORIGINAL } from './file-store.js'

/** The original is held in memory while it is scaled. */
const MOST_BYTES = 50 * 2 ** 20
const MOST_PIXELS = 100_000_000

export const THUMBNAIL_TYPE = 'image/webp'

export const canBeScaled = ({ type, size }: Pick<Attachment, 'type' | 'size'>): boolean =>
  /^image\/(?:jpeg|png|apng|webp|gif|avif|tiff)$/.test(type) && size <= MOST_BYTES

const scaling = new Semaphore(2)

async function scale(original: Buffer, { width, height }: ThumbnailSize): Promise<Buffer> {
  const { default: image } = await loadDriver<{ default: typeof sharp }>('sharp', 'A thumbnail')
  try {
    const upright = image(original, { limitInputPixels: MOST_PIXELS, failOn: 'error' }).rotate()
    return await upright.resize({ width, height, withoutEnlargement: true }).webp().toBuffer()
  } catch {
    throw new HttpError(404, 'This image is damaged, or has too many pixels, so it has no thumbnail.')
  }
}

/** Its name and size in the store. */
export async function thumbnailOf(
  attachments: Attachments,
  key: string,
  wanted: ThumbnailSize,
): Promise<{ part: string; size: number }> {
  const { store } = attachments
  const part = `${wanted.width ?? ''}x${wanted.height ?? ''}.webp`
  const make = async (): Promise<number> => {
    const bytes = await scale(await buffer(await attachments.open(key)), wanted)
    await store.put(key, part, { size: bytes.length, open: () => Readable.from([bytes]) })
    // Its record may have been deleted meanwhile.
    if ((await store.sizeOf(key, ORIGINAL)) === undefined) await store.remove(key)
    return bytes.length
  }
  const stored = (): Promise<number | undefined> => store.sizeOf(key, part)
  // Those who wait their turn may find that it has been made by then.
  return { part, size: (await stored()) ?? (await scaling.run(async () => (await stored()) ?? make())) }
}
