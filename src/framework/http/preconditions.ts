// Conditional requests, as in RFC 9110 section 13.
import type { IncomingMessage } from 'node:http'
import { DateTime } from 'luxon'
import { HttpError } from '../support/errors.js'

/** What identifies the present state of a resource, as the headers spell it. */
export interface Validators {
  etag?: string
  lastModified?: string
}

const ENTITY_TAG = /(?:W\/)?"[^"]*"/g

export function isConditional({ headers }: IncomingMessage): boolean {
  return (
    (headers['if-none-match'] ??
      headers['if-modified-since'] ??
      headers['if-match'] ??
      headers['if-unmodified-since']) !== undefined
  )
}

/** NaN for anything but an HTTP date, so that every comparison with it is false. */
const timeOf = (date: string | undefined): number => (date ? DateTime.fromHTTP(date).toMillis() : Number.NaN)
const isStrongMatch = (given: string, own: string): boolean => given === own && !own.startsWith('W/')
const isWeakMatch = (given: string, own: string): boolean => given.replace(/^W\//, '') === own.replace(/^W\//, '')

function listHas(list: string, etag: string | undefined, isMatch: typeof isStrongMatch): boolean {
  if (list === '*') return true
  return etag !== undefined && (list.match(ENTITY_TAG) ?? []).some((given) => isMatch(given, etag))
}

/** For a resource that exists. Throws a 412 if a precondition fails, and says whether a read is to get a 304. */
export function checkPreconditions(req: IncomingMessage, { etag, lastModified }: Validators): 'unchanged' | 'go on' {
  if (!isConditional(req)) return 'go on'
  const { 'if-match': required, 'if-none-match': known } = req.headers
  const { 'if-unmodified-since': requiredSince, 'if-modified-since': knownSince } = req.headers
  const isRead = req.method === 'GET' || req.method === 'HEAD'
  const hasChanged =
    required === undefined ? timeOf(lastModified) > timeOf(requiredSince) : !listHas(required, etag, isStrongMatch)
  if (hasChanged) throw new HttpError(412, 'This has changed since the version that the request names.')
  const isKnown =
    known === undefined ? isRead && timeOf(lastModified) <= timeOf(knownSince) : listHas(known, etag, isWeakMatch)
  if (isKnown && !isRead) throw new HttpError(412, 'This is already there, and the request says that it must not be.')
  return isKnown ? 'unchanged' : 'go on'
}

/** Whether a range is asked of the present version. */
export function holdsIfRange({ headers }: IncomingMessage, { etag = '', lastModified }: Validators): boolean {
  const version = headers['if-range']
  return typeof version !== 'string' || isStrongMatch(version, etag) || timeOf(version) === timeOf(lastModified)
}
