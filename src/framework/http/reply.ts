import { ServerResponse } from 'node:http'
import { finished, Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import compressible from 'compressible'
import compression from 'compression'
import type { Request, Response } from 'express'
import { contentType } from 'mime-types'
import { hasCode } from '../support/errors.js'
import { COMPRESSED_AT_ONCE_UP_TO, chooseEncoding, compressAtOnce } from './encoding.js'
import { checkPreconditions, isConditional } from './preconditions.js'

export type StreamSource = Readable | ReadableStream<Uint8Array> | AsyncIterable<string | Uint8Array>

export const HTML = 'text/html; charset=utf-8'
const WORTH_COMPRESSING = 1024
/** V8 maps fresh memory for every string over 128 kB. */
const LONGEST_STRING = 100_000
const compress = compression({ threshold: WORTH_COMPRESSING })

/**
 * Whether nothing but Node will look at the reply. Middleware that wraps `writeHead` may not know its list form, and
 * one that waits for the end reads headers that only `setHeader` keeps. The one listener is Node's own.
 */
function isUntouched(res: Response): boolean {
  const isWatched = res.writeHead !== ServerResponse.prototype.writeHead || res.listenerCount('finish') > 1
  return !isWatched && res.getHeaderNames().length === 0
}

/** Sends the headers, given as names and values in turn. One that the app has already set stays; `Vary` adds up. */
export function writeHead(res: Response, status: number, headers: string[]): void {
  if (isUntouched(res)) {
    res.writeHead(status, headers)
    return
  }
  setMissing(res, headers)
  res.writeHead(status)
}

function setMissing(res: Response, headers: readonly string[]): void {
  for (let index = 0; index < headers.length; index += 2) {
    const [name, value] = [headers[index] as string, headers[index + 1] as string]
    if (name === 'Vary') res.vary(value)
    else if (name === 'Content-Length' || !res.hasHeader(name)) res.setHeader(name, value)
  }
}

function dynamicHeaders(common: readonly string[], type: string): string[] {
  const mediaType = type === HTML ? type : contentType(type) || 'application/octet-stream'
  return [...common, 'Content-Type', mediaType, 'Vary', 'Accept-Encoding']
}

function mayCompress(res: Response, type: string): boolean {
  if (res.hasHeader('Content-Encoding') || String(res.getHeader('Cache-Control')).includes('no-transform')) return false
  return type === HTML || compressible(contentType(type) || '') === true
}

/** Answers a conditional read by the validators that the app has set, if any. Returns whether it sent a 304. */
function sentNotModified(req: Request, res: Response, status: number, headers: string[]): boolean {
  const isRead = req.method === 'GET' || req.method === 'HEAD'
  if (!isRead || status >= 300 || !isConditional(req)) return false
  if (checkPreconditions(req, { etag: res.get('ETag'), lastModified: res.get('Last-Modified') }) === 'go on')
    return false
  writeHead(res, 304, headers)
  res.end()
  return true
}

/** Node sends a string in one piece with the headers, and Latin-1 keeps bytes exact. Fresh memory for a Buffer costs more. */
function endWith(res: Response, body: string | Buffer): void {
  if (typeof body === 'string' || res.end !== ServerResponse.prototype.end) {
    res.end(typeof body === 'string' ? body : Buffer.from(body))
    return
  }
  let at = 0
  for (; at + LONGEST_STRING < body.length; at += LONGEST_STRING)
    res.write(body.toString('latin1', at, at + LONGEST_STRING), 'latin1')
  res.end(body.toString('latin1', at), 'latin1')
}

/** It keeps no hold on `body`. */
export function sendBody(
  req: Request,
  res: Response,
  status: number,
  common: readonly string[],
  type: string,
  body: string | Buffer,
): void {
  if (status === 204 || status === 304) {
    writeHead(res, status, [...common])
    res.end()
    return
  }
  const headers = dynamicHeaders(common, type)
  if (sentNotModified(req, res, status, headers)) return
  const length = Buffer.byteLength(body)
  const encoding = length < WORTH_COMPRESSING ? 'identity' : chooseEncoding(req)
  if (encoding !== 'identity' && length <= COMPRESSED_AT_ONCE_UP_TO && mayCompress(res, type)) {
    const compressed = compressAtOnce(body, encoding)
    writeHead(res, status, [...headers, 'Content-Encoding', encoding, 'Content-Length', String(compressed.length)])
    endWith(res, compressed)
    return
  }
  headers.push('Content-Length', String(length))
  if (encoding !== 'identity') {
    compress(req, res, () => setMissing(res, headers))
    res.writeHead(status)
  } else {
    writeHead(res, status, headers)
  }
  endWith(res, body)
}

/** Pipes a body to the visitor. A visitor who leaves early is no error. */
export async function pipeBody(source: Readable, res: Response): Promise<void> {
  // A pipeline listens for `close` many times over, which with our own listeners would set off Node's warning of a leak.
  res.setMaxListeners(20)
  try {
    await pipeline(source, res)
  } catch (error) {
    if (!hasCode(error, 'ERR_STREAM_PREMATURE_CLOSE', 'ERR_STREAM_UNABLE_TO_PIPE')) throw error
  }
}

/** A piece that is neither text nor bytes becomes the stream's error, where `res.write` would throw it in a listener. */
function asBytes(source: StreamSource): Readable {
  if (source instanceof Readable && !source.readableObjectMode) return source
  return Readable.from(source as AsyncIterable<string | Uint8Array>, { objectMode: false })
}

export async function sendStream(
  req: Request,
  res: Response,
  status: number,
  common: readonly string[],
  type: string,
  source: StreamSource,
): Promise<void> {
  const body = asBytes(source)
  const headers = dynamicHeaders(common, type)
  res.once('close', () => {
    for (const stream of [body, source]) if (stream instanceof Readable) stream.on('error', () => {}).destroy()
  })
  if (sentNotModified(req, res, status, headers)) return
  // Waiting for the first piece lets a source that fails at once get a proper error page.
  await new Promise((resolve, reject) => {
    const begin = (): void => resolve(body.off('readable', begin))
    finished(body, (error) => (error && !res.destroyed ? reject(error) : begin()))
    body.once('readable', begin)
    if (res.destroyed) begin()
    res.once('close', begin)
  })
  compress(req, res, () => setMissing(res, headers))
  res.writeHead(status)
  if (req.method === 'HEAD' || res.destroyed) {
    body.destroy()
    res.end()
    return
  }
  const piped = pipeBody(body, res)
  // The compressor would hold pieces back until its buffer fills.
  body.on('data', () => res.flush())
  await piped
}
