import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import type * as Sdk from '@aws-sdk/client-s3'
import { loadDriver } from '../db/engine.js'
import type { ByteRange } from '../http/ranges.js'
import { checkKeys, messageOf, OutageError, UsageError } from '../support/errors.js'
import type { Content, FileStore } from './file-store.js'

/** A download stands still for as long as its visitor does not read. */
const STALLED_DOWNLOAD_MS = 300_000

const isAbsent = (error: unknown): boolean => ['NoSuchKey', 'NotFound'].includes(Object(error).name)

/** A bucket of any S3-compatible service: `s3://key:secret@bucket/prefix?endpoint=https://…&region=…`. */
export class S3Store implements FileStore {
  readonly #bucket: string
  readonly #prefix: string
  readonly #config: Sdk.S3ClientConfig
  #loaded: Promise<Sdk.S3> | undefined

  constructor(given: string, seconds: number) {
    const url = URL.canParse(given) ? new URL(given) : undefined
    if (url?.protocol !== 's3:' || url.hostname === '')
      throw new UsageError(
        'stores.files, or JIFTY_FILES_URL, must be disk, or look like s3://key:secret@bucket?endpoint=https://s3.example. In a secret, write / ? # as %2F %3F %23.',
      )
    const { endpoint, region = process.env.AWS_REGION ?? 'us-east-1' } = Object.fromEntries(url.searchParams)
    checkKeys(Object.fromEntries(url.searchParams), ['endpoint', 'region'], 'The URL of stores.files')
    const [accessKeyId = '', secretAccessKey = '', folder = ''] = [url.username, url.password, url.pathname].map(
      decodeURIComponent,
    )
    const agent = { maxSockets: 1000 }
    this.#bucket = url.hostname
    this.#prefix = `${folder}/`.replace(/^\/+|(?<=\/)\/+/g, '')
    this.#config = {
      endpoint,
      region,
      forcePathStyle: endpoint !== undefined,
      credentials: accessKeyId ? { accessKeyId, secretAccessKey } : undefined,
      maxAttempts: 2,
      // Few services but Amazon's own take a checksum that follows the body.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: {
        connectionTimeout: seconds * 1000,
        socketTimeout: seconds * 1000,
        httpAgent: agent,
        httpsAgent: agent,
      },
    }
  }

  async put(key: string, part: string, { size, open }: Content): Promise<void> {
    const stop = new AbortController()
    await this.#ask((client) => {
      const body = open().on('error', (error) => stop.abort(error))
      const request = { ...this.#place(key, part), Body: body, ContentLength: size }
      return client.putObject(request, { abortSignal: stop.signal }).finally(() => body.destroy())
    })
  }

  async sizeOf(key: string, part: string): Promise<number | undefined> {
    return (await this.#ask((client) => client.headObject(this.#place(key, part)), true))?.ContentLength
  }

  async open(key: string, part: string, range?: ByteRange): Promise<Readable | undefined> {
    const request = { ...this.#place(key, part), Range: range && `bytes=${range.start}-${range.end}` }
    const body = (await this.#ask((client) => client.getObject(request), true))?.Body as IncomingMessage | undefined
    body?.socket?.setTimeout(STALLED_DOWNLOAD_MS)
    return body
  }

  async remove(key: string): Promise<void> {
    const { Bucket, Key: Prefix } = this.#place(key, '')
    await this.#ask(async (client) => {
      const { Contents = [] } = await client.listObjectsV2({ Bucket, Prefix })
      for (const { Key } of Contents) await client.deleteObject({ Bucket, Key })
    })
  }

  async close(): Promise<void> {
    ;(await this.#loaded?.catch(() => undefined))?.destroy()
  }

  #place(key: string, part: string): { Bucket: string; Key: string } {
    return { Bucket: this.#bucket, Key: `${this.#prefix}${key}/${part}` }
  }

  async #ask<T>(request: (client: Sdk.S3) => Promise<T>, mayBeAbsent = false): Promise<T | undefined> {
    this.#loaded ??= loadDriver<typeof Sdk>('@aws-sdk/client-s3', 'S3').then(({ S3 }) => new S3(this.#config))
    const client = await this.#loaded
    try {
      return await request(client)
    } catch (cause) {
      if (mayBeAbsent && isAbsent(cause)) return undefined
      throw new OutageError(`The bucket ${this.#bucket} failed: ${messageOf(cause)}`, { cause })
    }
  }
}
