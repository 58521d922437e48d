import type { Readable } from 'node:stream'
import type busboy from 'busboy'
import type { Request } from 'express'
import { HttpError, messageOf, type OutageError } from '../support/errors.js'
import { phrase } from '../support/phrase.js'
import { checkReadable, discardRest, endedEarly, type Limits, tooLarge, tooManyFields } from './body.js'
import { unknownCharset } from './form-body.js'
import { newFile, type ReceivedFile, storeFile } from './uploads.js'

interface MultipartForm {
  fields: URLSearchParams
  /** Set if a file could not be stored. The fields are whole all the same, so their text can be shown again. */
  failure: OutageError | undefined
}

/** Room for the parts' headers, and for file bytes that are still on their way through the parser. */
const UNCOUNTED_BYTES = 4 * 2 ** 20

const malformed = (error: unknown): HttpError =>
  new HttpError(400, phrase('The form is malformed: {reason}.', { reason: messageOf(error) }))

async function createParser({ headers }: Request, { fields, files, bodyBytes }: Limits): Promise<busboy.Busboy> {
  const { default: makeParser } = await import('busboy')
  try {
    return makeParser({ headers, defParamCharset: 'utf8', limits: { fields, files, fieldSize: bodyBytes + 1 } })
  } catch (error) {
    throw malformed(error)
  }
}

/** Streams files to `folder`, noting each in `received` as it starts, so that the caller can remove them all. */
export async function readMultipart(
  req: Request,
  limits: Limits,
  folder: string,
  received: ReceivedFile[],
): Promise<MultipartForm> {
  const parser = await createParser(req, limits)
  checkReadable(req)
  const fields = new URLSearchParams()
  const writes: Array<Promise<OutageError | undefined>> = []
  const used = { text: 0, files: 0, all: 0 }
  const mostBytes = limits.uploadBytes + limits.bodyBytes
  const uploadTooLarge = (): HttpError => tooLarge('upload', limits.uploadBytes)
  const textTooLarge = (): HttpError => tooLarge('text', limits.bodyBytes)

  // The parser gives no value for a character set that it does not know.
  function takeField(name = '', value: string | undefined): void {
    if (value === undefined) throw unknownCharset(name.slice(0, 100))
    used.text += name.length + Buffer.byteLength(value)
    if (used.text > limits.bodyBytes) throw textTooLarge()
    fields.append(name, value)
  }

  async function* counted(content: Readable, refuse: (error: unknown) => void): AsyncGenerator<Buffer> {
    for await (const chunk of content) {
      used.files += chunk.length
      if (used.files > limits.uploadBytes) return refuse(uploadTooLarge())
      yield chunk
    }
  }

  function countChunk({ length }: Buffer): void {
    used.all += length
    if (used.all > mostBytes) throw uploadTooLarge()
    // The parser reports a field only at its end, which may never come.
    if (used.all - used.files > limits.bodyBytes + UNCOUNTED_BYTES) throw textTooLarge()
  }

  const parsed = new Promise((resolve, reject) => {
    const refuse = (error: unknown): undefined => void reject(error instanceof HttpError ? error : malformed(error))
    // A throw in a listener would end the process.
    const guarded =
      <Args extends unknown[]>(listener: (...args: Args) => void) =>
      (...args: Args): void => {
        try {
          if (!parser.destroyed) listener(...args)
        } catch (error) {
          refuse(error)
        }
      }
    const takeFile = (field = '', content: Readable, { filename, mimeType }: busboy.FileInfo): void => {
      content.on('error', refuse)
      // An empty file input still sends a part.
      if (!filename) return void content.resume()
      const file = newFile(folder, field, filename, mimeType)
      received.push(file)
      writes.push(storeFile(file, counted(content, refuse)).catch(refuse))
    }
    const feed = (chunk: Buffer): void => {
      countChunk(chunk)
      if (!parser.write(chunk)) req.pause()
    }
    parser.on('field', guarded(takeField)).on('file', guarded(takeFile))
    parser.on('fieldsLimit', () => refuse(tooManyFields(limits)))
    parser.on('filesLimit', () =>
      refuse(new HttpError(413, phrase('The form has more than the limit of {max} files.', { max: limits.files }))),
    )
    parser.on('drain', () => req.resume())
    parser.on('error', refuse).on('close', () => Promise.all(writes).then(resolve))
    if (Number(req.headers['content-length']) > mostBytes) throw uploadTooLarge()
    req.on('error', () => refuse(endedEarly()))
    req.on('data', guarded(feed)).on(
      'end',
      guarded(() => parser.end()),
    )
  })
  try {
    await parsed
    return { fields, failure: (await Promise.all(writes)).find(Boolean) }
  } catch (error) {
    parser.destroy()
    discardRest(req)
    await Promise.all(writes)
    throw error
  }
}
