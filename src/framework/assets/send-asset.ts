import type { Readable } from 'node:stream'
import compressible from 'compressible'
import type { Request, Response } from 'express'
import { chooseEncoding } from '../http/encoding.js'
import { checkPreconditions, holdsIfRange } from '../http/preconditions.js'
import { parseRange } from '../http/ranges.js'
import { pipeBody, writeHead } from '../http/reply.js'
import type { Awaitable } from '../support/awaitable.js'
import type { CompressedCopies } from './compressed-copies.js'

/** A file or a stored blob. */
export interface Asset {
  /** Unique among all assets, and changes with the content. */
  version: string
  /** The entity tag, without quotes. */
  tag: string
  size: number
  type: string
  lastModified?: string
  read(): Promise<Buffer>
  /** Both ends are included. */
  stream(start: number, end: number): Awaitable<Readable>
  /** Whether it is neither compressed nor held in memory. */
  isStreamed?: boolean
  /** They outrank those of the app. */
  headers?: Record<string, string>
}

export const IMMUTABLE = 'public, max-age=31536000, immutable'
const HELD_IN_MEMORY_UP_TO = 256 * 1024
const COMPRESSED_UP_TO = 8 * 1024 * 1024

function requestedRange(req: Request, { tag, lastModified, size }: Asset): ReturnType<typeof parseRange> {
  const { range } = req.headers
  const applies = range !== undefined && req.method === 'GET' && holdsIfRange(req, { etag: `"${tag}"`, lastModified })
  return applies ? parseRange(range, size) : undefined
}

/** Answers a GET or HEAD with validators, ranges and the best accepted encoding. */
export async function sendAsset(
  req: Request,
  res: Response,
  asset: Asset,
  copies: CompressedCopies,
  given: readonly string[],
): Promise<void> {
  const range = requestedRange(req, asset)
  const varies = !asset.isStreamed && asset.size <= COMPRESSED_UP_TO && compressible(asset.type) === true
  const encoding = varies && range === undefined ? chooseEncoding(req) : 'identity'
  const compressed = encoding === 'identity' ? undefined : await copies.get(asset.version, encoding, asset.read)

  const etag = compressed ? `"${asset.tag}-${encoding}"` : `"${asset.tag}"`
  const headers = [...given, 'ETag', etag, 'Accept-Ranges', 'bytes']
  if (varies) headers.push('Vary', 'Accept-Encoding')
  if (asset.lastModified) headers.push('Last-Modified', asset.lastModified)

  if (checkPreconditions(req, { etag, lastModified: asset.lastModified }) === 'unchanged') {
    // A 304's headers replace those of the stored copy.
    if (asset.headers) res.set(asset.headers)
    writeHead(res, 304, headers)
    res.end()
    return
  }
  if (range === 'unsatisfiable') {
    writeHead(res, 416, ['Content-Range', `bytes */${asset.size}`, 'Content-Length', '0', 'Cache-Control', 'no-store'])
    res.end()
    return
  }

  const { start, end } = range ?? { start: 0, end: asset.size - 1 }
  const plain =
    compressed || asset.isStreamed || asset.size > HELD_IN_MEMORY_UP_TO
      ? undefined
      : await copies.get(asset.version, 'identity', asset.read)
  const body = compressed ?? plain?.subarray(start, end + 1)
  headers.push('Content-Type', asset.type, 'Content-Length', String(body?.length ?? end - start + 1))
  if (compressed) headers.push('Content-Encoding', encoding)
  if (range) headers.push('Content-Range', `bytes ${start}-${end}/${asset.size}`)
  // It is opened first, so that a store which is away gets a proper error page.
  const source = body !== undefined || req.method === 'HEAD' ? undefined : await asset.stream(start, end)
  if (asset.headers) res.set(asset.headers)
  writeHead(res, range ? 206 : 200, headers)
  if (source) await pipeBody(source, res).finally(() => source.destroy())
  else res.end(body)
}
