// Files that were sent with a form which has to be shown again. The form then carries a token for each.

import { Upload } from '../fields/upload.js'
import type { Limits } from '../http/body.js'
import { newFile, type ReceivedFile, storeFile } from '../http/uploads.js'
import type { Signer } from '../session/signer.js'
import type { Throttle } from '../session/throttle.js'
import { HttpError, OutageError } from '../support/errors.js'
import { phrase } from '../support/phrase.js'
import type { Attachments } from './attachments.js'

const PREFIX = 'kept.'
const KEPT_FOR_MS = 3_600_000
/** Anyone can make a form fail, so this bounds what one machine can have stored. */
const ALLOWANCE = { limit: 40, seconds: 3600 }

export interface KeptFile extends Pick<Upload, 'name' | 'type' | 'size'> {
  key: string
}

interface Parts {
  attachments: Attachments
  signer: Signer
  throttle: Throttle
  limits: Limits
  uploadFolder: string
}

export const isKeptToken = (input: unknown): input is string => typeof input === 'string' && input.startsWith(PREFIX)

export class KeptUploads {
  readonly #tokens = new WeakMap<Upload, string>()

  constructor(private readonly parts: Parts) {}

  /** The token that an upload has already. */
  tokenOf(upload: Upload): string | undefined {
    return this.#tokens.get(upload)
  }

  /** Gives nothing if it cannot be kept. */
  async keep(upload: Upload, machine: string | undefined): Promise<string | undefined> {
    const { attachments, signer, throttle } = this.parts
    const { name, type, size } = upload
    if (this.#tokens.has(upload)) return this.#tokens.get(upload)
    try {
      await throttle.countAttempt(`kept upload ${machine}`, ALLOWANCE)
      const expires = Date.now() + KEPT_FOR_MS
      const key = await attachments.holdUntil(upload, expires + 60_000)
      this.#tokens.set(upload, PREFIX + signer.sign('upload', { key, name, type, size } satisfies KeptFile, expires))
    } catch (error) {
      if (!(error instanceof HttpError || error instanceof OutageError)) throw error
    }
    return this.#tokens.get(upload)
  }

  describe(token: string): KeptFile | undefined {
    return this.parts.signer.verify<KeptFile>('upload', token.slice(PREFIX.length))
  }

  /** Makes it one of the request's files, as if it had been sent again. Gives nothing if it has expired. */
  async restore(token: string, received: ReceivedFile[]): Promise<Upload | undefined> {
    const { attachments, limits, uploadFolder } = this.parts
    const kept = this.describe(token)
    if (kept === undefined) return undefined
    const bytes = received.reduce((sum, { size }) => sum + size, kept.size)
    if (received.length >= limits.files || bytes > limits.uploadBytes)
      throw new HttpError(
        413,
        phrase('A form can send {files} files, of {bytes, number} bytes in all. Remove some.', {
          files: limits.files,
          bytes: limits.uploadBytes,
        }),
      )
    const content = await attachments
      .open(kept.key)
      .catch((error) => (error.status === 404 ? undefined : Promise.reject(error)))
    if (content === undefined) return undefined
    const file = newFile(uploadFolder, '', kept.name, kept.type)
    received.push(file)
    const failure = await storeFile(file, content)
    if (failure) throw failure
    const upload = new Upload(kept.name, kept.type, file.size, file.path)
    this.#tokens.set(upload, token)
    return upload
  }
}
