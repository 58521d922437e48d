import { randomUUID } from 'node:crypto'
import { createWriteStream, mkdirSync } from 'node:fs'
import { readdir, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import busboy from 'busboy'
import type { Request } from 'express'
import { HttpError } from '../support/errors.js'
import { discardRest, type Limits, tooLarge, tooManyFields } from './body.js'

export interface ReceivedFile {
  field: string
  name: string
  type: string
  size: number
  path: string
}

const ABANDONED_AFTER_MS = 86_400_000
/** Room for the parts' headers, and for file bytes that are still on their way through the parser. */
const UNCOUNTED_BYTES = 4 * 2 ** 20

export function parseUrlEncoded(body: Buffer, limits: Limits): URLSearchParams {
  const text = body.toString()
  if (text.split('&', limits.fields + 1).length > limits.fields) throw tooManyFields(limits)
  return new URLSearchParams(text)
}

/** The fields that a host app's own body parser has already read. */
export function fieldsFrom(parsed: unknown): URLSearchParams {
  const entries = Object.entries(Object(parsed)).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value]),
  )
  return new URLSearchParams(entries.filter(([, value]) => typeof value === 'string') as string[][])
}

function createParser(req: Request, limits: Limits): busboy.Busboy {
  try {
    const { fields, files, bodyBytes } = limits
    return busboy({
      headers: req.headers,
      defParamCharset: 'utf8',
      limits: { fields, files, fieldSize: bodyBytes + 1 },
    })
  } catch (error) {
    throw new HttpError(400, `The form is malformed: ${(error as Error).message}.`)
  }
}

/** Streams files to `folder`, noting each in `received` as it starts, so that the caller can remove them all. */
export async function readMultipart(
  req: Request,
  limits: Limits,
  folder: string,
  received: ReceivedFile[],
): Promise<URLSearchParams> {
  const parser = createParser(req, limits)
  const fields = new URLSearchParams()
  const writes: Promise<void>[] = []
  const used = { text: 0, files: 0, all: 0 }
  try {
    await new Promise((resolve, reject) => {
      const refuseUpload = (): void => reject(tooLarge('The upload', limits.uploadBytes))
      const refuseText = (): void => reject(tooLarge('The form’s text', limits.bodyBytes))
      const malformed = (error: Error): void => reject(new HttpError(400, `The form is malformed: ${error.message}.`))
      const most = limits.uploadBytes + limits.bodyBytes
      parser.on('field', (name = '', value) => {
        used.text += name.length + Buffer.byteLength(value)
        if (used.text > limits.bodyBytes) refuseText()
        fields.append(name, value)
      })
      parser.on('file', (field, stream, { filename, mimeType }) => {
        stream.on('error', malformed)
        // An empty file input still sends a part.
        if (!filename) return void stream.resume()
        mkdirSync(folder, { recursive: true })
        const file = { field, name: cleanName(filename), type: mimeType, size: 0, path: join(folder, randomUUID()) }
        received.push(file)
        writes.push(pipeline(stream, createWriteStream(file.path, { mode: 0o600 })).catch(reject))
        stream.on('data', ({ length }) => {
          file.size += length
          used.files += length
          if (used.files > limits.uploadBytes) refuseUpload()
        })
      })
      parser.on('fieldsLimit', () => reject(tooManyFields(limits)))
      parser.on('filesLimit', () =>
        reject(new HttpError(413, `The form has more than the limit of ${limits.files} files.`)),
      )
      parser.on('error', malformed).on('close', () => Promise.all(writes).then(resolve))
      if (Number(req.headers['content-length']) > most) return refuseUpload()
      req.on('error', malformed).pipe(parser)
      req.on('data', ({ length }) => {
        used.all += length
        if (used.all > most) refuseUpload()
        // The parser reports a field only at its end, which may never come.
        else if (used.all - used.files > limits.bodyBytes + UNCOUNTED_BYTES) refuseText()
      })
    })
    return fields
  } catch (error) {
    req.unpipe()
    discardRest(req)
    parser.destroy()
    await Promise.all(writes)
    throw error
  }
}

/** Browsers write a quotation mark in a file name as %22. */
function cleanName(name: string): string {
  return name
    .replaceAll('%22', '"')
    .replace(/\p{Cc}/gu, '')
    .normalize('NFC')
}

export async function removeFiles(files: readonly ReceivedFile[]): Promise<void> {
  for (const { path } of files) await rm(path, { force: true })
}

/** Removes what a killed process left behind. */
export async function sweepUploads(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const modified = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? 0
    if (modified < Date.now() - ABANDONED_AFTER_MS) await rm(join(folder, name), { force: true })
  }
}
