import { STATUS_CODES } from 'node:http'
import { closest, distance } from 'fastest-levenshtein'
import { Phrase, type Wording } from './phrase.js'

/** A refusal whose message is meant for the visitor. */
export class HttpError extends Error {
  override name = 'HttpError'
  readonly expose = true

  /** @internal */
  declare readonly phrase: Phrase | undefined

  constructor(status: number, message?: string)
  /** @internal */
  constructor(status: number, message?: Wording)
  constructor(
    readonly status: number,
    message: Wording = STATUS_CODES[status] ?? 'Error',
  ) {
    super(String(message))
    Object.defineProperty(this, 'phrase', { value: message instanceof Phrase ? message : undefined })
  }
}

/** A write that would have undone someone else's, or deadlocked with it. */
export class ConflictError extends HttpError {
  override name = 'ConflictError'
  /** The driver's own code, if it gave one. */
  readonly code: unknown

  constructor(
    /** For the log. */
    readonly detail: string,
    { cause }: ErrorOptions = {},
  ) {
    super(
      409,
      /* t */ 'Someone else changed this at the same moment, so nothing was saved. Check it and send it again.',
    )
    this.code = Object(cause).code
  }
}

/** A mistake in an app or in how it is run. The message names the remedy, so the command line prints no stack. */
export class UsageError extends Error {
  override name = 'UsageError'
}

/** A store that is away, silent, busy or full. The message is for the log; the visitor gets a 503. */
export class OutageError extends Error {
  override name = 'OutageError'
  /** The driver's own code, if it gave one. */
  readonly code: unknown = Object(this.cause).code
}

/** A sentence that offers the nearest known name, or else all of them. */
export function suggest(typed: string, known: readonly string[]): string {
  if (known.length === 0) return ''
  const nearest = closest(typed, known)
  if (distance(typed.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, typed.length / 3))
    return `Did you mean ${nearest}?`
  return `Known: ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', …' : '.'}`
}

/** Refuses a misspelt option, which would otherwise be ignored in silence. */
export function checkKeys(given: object, known: readonly string[], place: string): void {
  const unknown = Object.keys(given).find((key) => !known.includes(key))
  if (unknown !== undefined) throw new UsageError(`${place} has no option "${unknown}". ${suggest(unknown, known)}`)
}

/** The file and line outside the framework that led to this call. */
export function callSite(): string {
  const framework = new URL('..', import.meta.url)
  const frames = (new Error().stack ?? '').split('\n').slice(1)
  const frame = frames.find((line) => !line.includes(framework.href) && !line.includes(decodeURI(framework.pathname)))
  const [, place = 'an unknown place'] = /^\s*at (?:.*? \()?(?:file:\/\/)?(.+?:\d+):\d+\)?$/.exec(frame ?? '') ?? []
  return place.replace(`${process.cwd()}/`, '')
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code))
}

/** Reads an HttpError, or one in the same style from Express middleware or another folder. */
export function refusalIn(error: unknown): { status: number; message: Wording } | undefined {
  const { status, expose, message, phrase } = Object(error)
  return expose === true && status >= 400 && status <= 599
    ? { status, message: phrase instanceof Phrase ? phrase : String(message) }
    : undefined
}

/** What a visitor is told of an outage. It cannot say that nothing was saved: a commit's answer may be what was lost. */
export const UNAVAILABLE = { status: 503, message: 'The site cannot do this just now. Try again in a moment.' }

/** The message of anything that was thrown. A refused connection to several addresses has only a code. */
export function messageOf(error: unknown): string {
  const { message, code } = Object(error)
  return String(message || code || error)
}
