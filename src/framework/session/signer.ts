import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto'
import { linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { hasCode } from '../support/errors.js'

const DAY_MS = 86_400_000
const PAGE_TOKEN_DAYS = 7

export function randomToken(bytes = 24): string {
  return randomBytes(bytes).toString('base64url')
}

/** The secret in a file, made on first use. Processes that start together agree on one. */
export function secretFromFile(file: string): string {
  const draft = `${file}.${randomToken(6)}`
  try {
    return readFileSync(file, 'utf8').trim()
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error
  }
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(draft, `${randomToken(32)}\n`, { mode: 0o600, flush: true })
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
    this.#secret ??= this.loadSecret()
    return createHmac('sha256', this.#secret).update(`${purpose}\n${text}`).digest('base64url').slice(0, 27)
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
