import { open } from 'node:fs/promises'
import { extname } from 'node:path'
import { contentType } from 'mime-types'

const SAMPLE_BYTES = 4100

function isText(sample: Buffer): boolean {
  try {
    // Streaming mode forgives a character that the end of the sample cut in half.
    return !/[^\P{Cc}\s]/u.test(new TextDecoder('utf-8', { fatal: true }).decode(sample, { stream: true }))
  } catch {
    return false
  }
}

/** A file's type by its extension, else by its content. Content is never taken for HTML. */
export async function mediaTypeOf(file: string): Promise<string> {
  const byExtension = contentType(extname(file))
  if (byExtension) return byExtension
  const handle = await open(file)
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(SAMPLE_BYTES)).finally(() => handle.close())
  const sample = buffer.subarray(0, bytesRead)
  const { fileTypeFromBuffer } = await import('file-type')
  const detected = await fileTypeFromBuffer(sample)
  return detected?.mime ?? (isText(sample) ? 'text/plain; charset=utf-8' : 'application/octet-stream')
}
