import type { Request } from 'express'
import { HttpError } from '../support/errors.js'
import { Phrase, phrase } from '../support/phrase.js'

export interface Limits {
  /** Bytes of a request body, not counting files. 1 MB by default. */
  bodyBytes: number
  /** Fields in a form. 1,000 by default. */
  fields: number
  /** Levels of nesting in JSON. 20 by default. */
  depth: number
  /** Bytes of all the files in a request. 20 MB by default. */
  uploadBytes: number
  /** Files in a request. 20 by default. */
  files: number
}

const LINGER_MS = 5000

export function describeBytes(bytes: number): string {
  const [unit, size] = bytes >= 2 ** 20 ? ['MB', 2 ** 20] : bytes >= 1024 ? ['kB', 1024] : ['bytes', 1]
  return `${Number((bytes / size).toFixed(1))} ${unit}`
}

const TOO_LARGE = {
  request: /* t */ 'The request is larger than the limit of {size}.',
  upload: /* t */ 'The upload is larger than the limit of {size}.',
  text: /* t */ 'The form’s text is larger than the limit of {size}.',
}

export const tooLarge = (what: keyof typeof TOO_LARGE, bytes: number): HttpError =>
  new HttpError(413, new Phrase(TOO_LARGE[what], { size: describeBytes(bytes) }))
export const tooManyFields = ({ fields }: Limits): HttpError =>
  new HttpError(413, phrase('The form has more than the limit of {max} fields.', { max: fields }))

export const endedEarly = (): HttpError => new HttpError(400, 'The request ended early.')

/** Discards the rest of a refused body for a while: closing at once would keep the browser from reading the refusal. */
export function discardRest(req: Request): void {
  req.resume()
  if (req.complete) return
  const timer = setTimeout(() => req.socket.destroy(), LINGER_MS).unref()
  req.once('end', () => clearTimeout(timer))
}

/** Throws unless the body can be read as it comes. */
export function checkReadable(req: Request): void {
  if (req.destroyed) throw endedEarly()
  if ((req.headers['content-encoding'] ?? 'identity').toLowerCase() === 'identity') return
  discardRest(req)
  throw new HttpError(415, 'Send the body uncompressed.')
}

export function readBytes(req: Request, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    const refuse = (error: HttpError): void => {
      req.off('data', collect)
      discardRest(req)
      reject(error)
    }
    const collect = (chunk: Buffer): void => {
      size += chunk.length
      if (size > limit) refuse(tooLarge('request', limit))
      else chunks.push(chunk)
    }
    if (req.readableEnded) reject(new Error('Middleware has already read the body. Use what it left in ctx.req.body.'))
    else if (Number(req.headers['content-length']) > limit) refuse(tooLarge('request', limit))
    else {
      checkReadable(req)
      req.on('data', collect).once('end', () => resolve(Buffer.concat(chunks)))
      req.once('error', () => reject(endedEarly()))
    }
  })
}

/** Measured before parsing, which would otherwise do all the work first. */
function isDeeperThan(json: string, limit: number): boolean {
  let depth = 0
  let inString = false
  for (let index = 0; index < json.length; index++) {
    const character = json[index]
    if (character === '"') inString = !inString
    else if (inString) index += character === '\\' ? 1 : 0
    else if (character === ']' || character === '}') depth--
    else if ((character === '[' || character === '{') && ++depth > limit) return true
  }
  return false
}

export function parseJson(json: string, { depth }: Pick<Limits, 'depth'>): unknown {
  if (isDeeperThan(json, depth))
    throw new HttpError(400, phrase('The JSON is nested deeper than the limit of {max} levels.', { max: depth }))
  try {
    return JSON.parse(json.trim(), (key, value) => (key === '__proto__' ? undefined : value))
  } catch (error) {
    throw new HttpError(400, phrase('The JSON is malformed: {reason}', { reason: (error as Error).message }))
  }
}

export function decodeUtf8(bytes: Buffer): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    throw new HttpError(400, 'The body is not UTF-8. Save or send it in that encoding.')
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
}
