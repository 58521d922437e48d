// How a stored file is sent: never as anything that a browser would run.
import { buffer } from 'node:stream/consumers'
import type { Asset } from '../assets/send-asset.js'
import type { Attachment, ThumbnailSize } from '../fields/attachment.js'
import type { Attachments } from './attachments.js'
import { ORIGINAL } from './file-store.js'
import { THUMBNAIL_TYPE, thumbnailOf } from './thumbnails.js'

const SHOWN = /^(?:image\/(?:jpeg|a?png|webp|gif|avif|bmp)|(?:audio|video)\/[\w.-]+)$/
/** Under their own types, scripts and stylesheets could be loaded by a page, whose policy trusts this origin. */
const DOWNLOADED_AS_ITSELF = /^(?:image\/[\w.+-]+|application\/pdf|text\/(?:plain|csv))$/

export async function asAsset(attachments: Attachments, file: Attachment, thumbnail?: ThumbnailSize): Promise<Asset> {
  const { create: disposition } = await import('content-disposition')
  const { key, name } = file
  const { part, size } = thumbnail
    ? await thumbnailOf(attachments, key, thumbnail)
    : { part: ORIGINAL, size: file.size }
  const type = thumbnail ? THUMBNAIL_TYPE : file.type
  const isShown = SHOWN.test(type)
  return {
    version: `${key}-${part}`,
    tag: `${key}-${part}`,
    size,
    type: isShown || DOWNLOADED_AS_ITSELF.test(type) ? type : 'application/octet-stream',
    isStreamed: true,
    headers: {
      'Content-Security-Policy': "default-src 'none'; media-src 'self'; style-src 'unsafe-inline'; sandbox",
      'Content-Disposition': disposition(thumbnail ? undefined : String(Buffer.from(name)), {
        type: isShown ? 'inline' : 'attachment',
      }),
    },
    read: async () => buffer(await attachments.open(key, part)),
    stream: (start, end) => attachments.open(key, part, end - start + 1 < size ? { start, end } : undefined),
  }
}
