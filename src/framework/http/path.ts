import encodeUrl from 'encodeurl'
import { HttpError } from '../support/errors.js'
import { phrase } from '../support/phrase.js'

const MAX_PATH_LENGTH = 4096
const NEEDS_WORK = /[^ -~]|%|\/[/.]/
const CONTROL_CHARACTER = /\p{Cc}/u
const HAS_SCHEME = /^[a-z][a-z\d+.-]*:/i

/** Collapses slashes and resolves `.` and `..` in a decoded path, in Unicode form NFC. A final slash stays. */
export function normalizePath(path: string): string {
  const kept: string[] = []
  const segments = path.normalize('NFC').split('/')
  for (const segment of segments) {
    if (segment === '..') kept.pop()
    else if (segment !== '' && segment !== '.') kept.push(segment)
  }
  const isFolder = kept.length > 0 && ['', '.', '..'].includes(segments.at(-1) ?? '')
  return `/${kept.join('/')}${isFolder ? '/' : ''}`
}

/** The one path that rules, pages and files all see. */
export function decodePath(encoded: string): string {
  if (encoded.length > MAX_PATH_LENGTH)
    throw new HttpError(414, phrase('A path may have at most {max} characters.', { max: MAX_PATH_LENGTH }))
  if (encoded.startsWith('/') && !NEEDS_WORK.test(encoded)) return encoded
  let decoded: string
  try {
    decoded = decodeURIComponent(encoded)
  } catch {
    throw new HttpError(400, 'The path has a % that does not start a UTF-8 escape. Write a percent sign as %25.')
  }
  if (CONTROL_CHARACTER.test(decoded)) throw new HttpError(400, 'The path contains a control character.')
  return normalizePath(decoded)
}

export function encodePath(path: string): string {
  return encodeUrl(path.replace(/[%?#\\]/g, encodeURIComponent))
}

/** Splits a request target into its path and its query, both still encoded. */
export function splitTarget(target: string): [path: string, query: string] {
  const local = target.startsWith('/') ? target : target.replace(/^https?:\/\/[^/?]*/i, '')
  const mark = local.indexOf('?')
  return mark < 0 ? [local, ''] : [local.slice(0, mark), local.slice(mark + 1)]
}

export function hasScheme(url: string): boolean {
  return HAS_SCHEME.test(url)
}

export function withoutFinalSlash(path: string): string {
  return path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path
}

/** URLSearchParams alone would drop a `?` that starts the query, and garble other text beside a stray `%`. */
export function parseQuery(search: string): URLSearchParams {
  return new URLSearchParams(`?${search.replace(/[^\0-~]+/g, encodeUrl)}`)
}

export type Query = Record<string, string | number | boolean | null | undefined | ReadonlyArray<string | number>>

/** Sets parameters on a URL, and removes those that are null or undefined. */
export function withQuery(url: string, query: Query): string {
  const [, path = '', search = '', hash = ''] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(url) ?? []
  const params = parseQuery(search)
  for (const [name, value] of Object.entries(query)) {
    params.delete(name)
    for (const item of [value ?? []].flat()) params.append(name, String(item))
  }
  return `${path}${params.size > 0 ? `?${params}` : ''}${hash}`
}
