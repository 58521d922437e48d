// The paths that programs call, and the other sites whose scripts may.
import type { Request, RequestHandler } from 'express'
import { decodePath, splitTarget } from './path.js'

/** A refusal, as RFC 9457 has it. */
export interface Problem {
  type: string
  title: string
  status: number
  detail: string
  /** By field. */
  errors?: Record<string, string>
}

export interface ApiSettings {
  /** Paths such as `/api`. On and below them every refusal is a problem document. */
  paths: string[]
  /** The origins whose scripts may call those paths, or `['*']` for all. */
  origins: string[]
  /** Whether they may do so with the visitor's cookies. */
  credentials: boolean
  /** Gives the JSON for a refusal below those paths, where your API has a shape of its own. */
  formatError(problem: Problem): unknown
}

const FORM_TYPES = /^\s*(?:application\/x-www-form-urlencoded|multipart\/form-data|text\/plain|;|$)/i
/** Browsers add these by themselves. */
const AMBIENT_SCHEMES = /^(?:basic|digest|negotiate|ntlm)\b|^$/i

export function isApiPath({ paths }: ApiSettings, req: Request): boolean {
  if (paths.length === 0) return false
  try {
    const path = `${decodePath(splitTarget(req.url)[0])}/`
    return paths.some((prefix) => path.startsWith(`${prefix}/`))
  } catch {
    return false
  }
}

/** A browser asks first for what no form could send. Unless `credentials` allows them, it then sends no cookies. */
function neededPreflight({ method, headers }: Request): boolean {
  return (
    method !== 'POST' ||
    !FORM_TYPES.test(headers['content-type'] ?? '') ||
    !AMBIENT_SCHEMES.test(headers.authorization ?? '')
  )
}

/** Whether a write from another site is one that the settings invite. */
export function isInvited(api: ApiSettings, req: Request): boolean {
  const isListed = api.origins.includes('*') || api.origins.includes(req.headers.origin ?? '')
  return isListed && isApiPath(api, req) && (api.credentials || neededPreflight(req))
}

export function corsFor(api: ApiSettings): RequestHandler {
  const answering = import('cors').then(({ default: cors }) =>
    cors({
      origin: api.origins.includes('*') ? '*' : api.origins,
      credentials: api.credentials,
      exposedHeaders: ['ETag', 'Location', 'Retry-After'],
      maxAge: 600,
    }),
  )
  return async (req, res, next) => (isApiPath(api, req) ? (await answering)(req, res, next) : next())
}
