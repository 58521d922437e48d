// What a file is, going by its content. Its name counts only where the content cannot tell.
import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { lookup } from 'mime-types'
import { Upload } from './upload.js'

/** A file that is not stored yet. */
export type NewFile = Upload | File

export const isNewFile = (value: unknown): value is NewFile => value instanceof Upload || value instanceof File

export function openNewFile(file: NewFile, bytes = Number.POSITIVE_INFINITY): Readable {
  if (file instanceof Upload) return createReadStream(file.path, { end: bytes - 1 })
  return Readable.fromWeb(file.slice(0, Math.min(bytes, file.size)).stream() as never)
}

interface Finding {
  type: string
  /** Whether the content is what the name's extension says. */
  fitsName: boolean
}

const SAMPLE_BYTES = 4100
const UNKNOWN = 'application/octet-stream'
/** Many formats are one of these inside. */
const CONTAINERS = ['zip', 'cfb', 'xml']
const TEXTUAL = /^text\/|[/+](?:json|xml|yaml|toml|sql|javascript|rfc822)$/

function typeOfText(sample: Buffer, claimed: string): string {
  const isDrawing = sample.includes('<svg')
  return TEXTUAL.test(claimed) && (claimed !== 'image/svg+xml' || isDrawing) ? claimed : 'text/plain'
}

async function examine(file: NewFile): Promise<Finding> {
  const { fileTypeFromBlob, fileTypeFromFile, supportedExtensions } = await import('file-type')
  const extension = /\.(\w+)$/.exec(file.name)?.[1]?.toLowerCase() ?? ''
  const claimed = lookup(extension) || undefined
  const sample = await buffer(openNewFile(file, SAMPLE_BYTES))
  // Its byte order mark is also how an MP3 begins.
  const isUtf16 = /^(?:fffe|feff)/.test(sample.toString('hex', 0, 2))
  // A file that begins as one thing and then breaks off is of no known type.
  const detect = async () => (file instanceof Upload ? fileTypeFromFile(file.path) : fileTypeFromBlob(file))
  const found = isUtf16 ? undefined : await detect().catch(() => undefined)
  if (found && (found.ext === extension || !CONTAINERS.includes(found.ext)))
    return {
      type: found.mime.replace(/;.*/, ''),
      fitsName: !claimed || found.ext === extension || found.mime === claimed,
    }

  const isText = found ? found.ext === 'xml' : isUtf16 || !sample.includes(0)
  const wouldBeKnown =
    supportedExtensions.has(extension) || !claimed?.startsWith('application/') || TEXTUAL.test(claimed)
  const type = isText ? typeOfText(sample, claimed ?? '') : (!wouldBeKnown && claimed) || found?.mime || UNKNOWN
  return { type, fitsName: !claimed || type === claimed }
}

const findings = new WeakMap<NewFile, Promise<Finding>>()

export function findType(file: NewFile): Promise<Finding> {
  if (!findings.has(file)) findings.set(file, examine(file))
  return findings.get(file) as Promise<Finding>
}
