import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  type Hmac,
  randomBytes,
  randomFillSync,
  timingSafeEqual,
} from 'node:crypto'
import { linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { hasCode, messageOf, OutageError } from '../support/errors.js'

const DAY_MS = 86_400_000
const PAGE_TOKEN_DAYS = 7

/** A call for random bytes costs much the same whatever their number. Each of these is handed out once. */
const pool = Buffer.alloc(4096)
let pooled = 0

export function randomToken(bytes = 24): string {
  if (pooled < bytes) pooled = randomFillSync(pool).length
  pooled -= bytes
  return pool.toString('base64url', pooled, pooled + bytes)
}

const unusable = (file: string, cause: unknown): OutageError =>
  new OutageError(
    `The secret cannot be kept in ${file}: ${messageOf(cause)}. Make its folder writable, or set JIFTY_VAR_DIR or JIFTY_SECRET.`,
  )

/** The secret in a file, made on first use. Processes that start together agree on one. */
export function secretFromFile(file: string): string {
  const draft = `${file}.${randomToken(6)}`
  try {
    return readFileSync(file, 'utf8').trim()
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw unusable(file, error)
  }
  try {
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(draft, `${randomToken(32)}\n`, { mode: 0o600, flush: true })
  } catch (cause) {
    throw unusable(file, cause)
  }
  try {
    linkSync(draft, file)
  } catch (error) {
    if (!hasCode(error, 'EEXIST')) throw error
  } finally {
    rmSync(draft)
  }
  return secretFromFile(file)
}

/** When a token in a page expires. Whole days keep one page the same from render to render. */
function pageTokenExpiry(): number {
  return (Math.floor(Date.now() / DAY_MS) + PAGE_TOKEN_DAYS + 1) * DAY_MS
}

export function decodePayload(token: string): unknown {
  try {
    return JSON.parse(Buffer.from(token.split('.')[0] ?? '', 'base64url').toString())
  } catch {
    return undefined
  }
}

/** Signs data that travels through the browser. Visitors can read it, but not change it or use it for another purpose. */
export class Signer {
  #secret: string | undefined

  constructor(private readonly loadSecret: () => string) {}

  digest(purpose: string, text: string): string {
    return this.#hmac(purpose, text).digest('base64url').slice(0, 27)
  }

  /** Encrypts text that is to be stored, with AES-256-GCM: 12 bytes of nonce, 16 of tag, and the rest, in base64. */
  seal(purpose: string, text: string): string {
    const nonce = randomBytes(12)
    const cipher = createCipheriv('aes-256-gcm', this.#hmac('sealing key', purpose).digest(), nonce)
    const content = [cipher.update(text), cipher.final()]
    return Buffer.concat([nonce, cipher.getAuthTag(), ...content]).toString('base64')
  }

  /** The text, unless it has been changed or was sealed with another secret. */
  unseal(purpose: string, sealed: string): string | undefined {
    const [bytes, key] = [Buffer.from(sealed, 'base64'), this.#hmac('sealing key', purpose).digest()]
    try {
      const cipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12), { authTagLength: 16 })
      cipher.setAuthTag(bytes.subarray(12, 28))
      return String(Buffer.concat([cipher.update(bytes.subarray(28)), cipher.final()]))
    } catch {
      return undefined
    }
  }

  #hmac(purpose: string, text: string): Hmac {
    this.#secret ??= this.loadSecret()
    return createHmac('sha256', this.#secret).update(`${purpose}\n${text}`)
  }

  sign(purpose: string, data: unknown, expires = pageTokenExpiry()): string {
    const payload = Buffer.from(JSON.stringify([data, Math.ceil(expires / 1000)])).toString('base64url')
    return `${payload}.${this.digest(purpose, payload)}`
  }

  /** The data, unless the token is forged or has expired. */
  verify<T>(purpose: string, token: unknown): T | undefined {
    if (typeof token !== 'string') return undefined
    const dot = token.indexOf('.')
    const [given, expected] = [
      Buffer.from(token.slice(dot + 1)),
      Buffer.from(this.digest(purpose, token.slice(0, dot))),
    ]
    if (dot < 0 || given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined
    const [data, expires] = decodePayload(token) as [T, number]
    return expires * 1000 > Date.now() ? data : undefined
  }
}
