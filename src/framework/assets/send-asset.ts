import type { Readable } from 'node:stream'
import compressible from 'compressible'
import type { Request, Response } from 'express'
import fresh from 'fresh'
import parseRange from 'range-parser'
import { chooseEncoding } from '../http/encoding.js'
import { pipeBody, writeHead } from '../http/reply.js'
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
  stream(start: number, end: number): Readable
}

export const IMMUTABLE = 'public, max-age=31536000, immutable'
const HELD_IN_MEMORY_UP_TO = 256 * 1024
const COMPRESSED_UP_TO = 8 * 1024 * 1024

/** The one range asked for. Several ranges, or a stale `If-Range`, get the whole asset. */
function requestedRange({ headers }: Request, asset: Asset): parseRange.Range | 'unsatisfiable' | undefined {
  if (!headers.range?.startsWith('bytes=')) return undefined
  const ifRange = headers['if-range']
  if (ifRange !== undefined && ifRange !== `"${asset.tag}"` && ifRange !== asset.lastModified) return undefined
  const ranges = parseRange(asset.size, headers.range, { combine: true })
  if (ranges === -1) return 'unsatisfiable'
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined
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
  const varies = asset.size <= COMPRESSED_UP_TO && compressible(asset.type) === true
  const encoding = varies && range === undefined ? chooseEncoding(req) : 'identity'
  const compressed = encoding === 'identity' ? undefined : await copies.get(asset.version, encoding, asset.read)

  const etag = compressed ? `"${asset.tag}-${encoding}"` : `"${asset.tag}"`
  const headers = [...given, 'ETag', etag, 'Accept-Ranges', 'bytes']
  if (varies) headers.push('Vary', 'Accept-Encoding')
  if (asset.lastModified) headers.push('Last-Modified', asset.lastModified)

  // fetch() adds `Cache-Control: no-cache` to conditional requests, which `fresh` would take as a refusal of 304.
  const conditions = {
    'if-none-match': req.headers['if-none-match'],
    'if-modified-since': req.headers['if-modified-since'],
  }
  if (fresh(conditions, { etag, 'last-modified': asset.lastModified })) {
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
    compressed || asset.size > HELD_IN_MEMORY_UP_TO
      ? undefined
      : await copies.get(asset.version, 'identity', asset.read)
  const body = compressed ?? plain?.subarray(start, end + 1)
  headers.push('Content-Type', asset.type, 'Content-Length', String(body?.length ?? end - start + 1))
  if (compressed) headers.push('Content-Encoding', encoding)
  if (range) headers.push('Content-Range', `bytes ${start}-${end}/${asset.size}`)
  writeHead(res, range ? 206 : 200, headers)
  if (body !== undefined || req.method === 'HEAD') res.end(body)
  else await pipeBody(asset.stream(start, end), res)
}
