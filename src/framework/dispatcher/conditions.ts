import { withoutFinalSlash } from '../http/path.js'
import { matchSegments, segmentsOf } from '../http/path-shape.js'
import type { Context } from '../request/context.js'
import { callSite, UsageError } from '../support/errors.js'
import { Glob, type Match } from './glob.js'
import { isRoute, type NamedPattern, type Route } from './route.js'

/** What qualifiers look at. */
export type RequestFacts = Pick<Context, 'method' | 'secure'>

export class Qualified {
  /** @internal */
  constructor(
    readonly name: string,
    /** @internal */
    readonly accepts: (request: RequestFacts) => boolean,
    readonly pattern: AnyPattern,
  ) {}
}

/** A glob, a regular expression, one of those inside a qualifier such as `POST(…)`, or a list of alternatives. */
export type Pattern = string | RegExp | Qualified | ReadonlyArray<Pattern | NamedPattern<string>>
export type AnyPattern = Pattern | NamedPattern<string>

export interface Lead {
  isAbsolute: boolean
  /** Null stands for any segment. */
  segments: ReadonlyArray<string | null>
}

export interface Condition {
  label: string
  /** The names of the captures, if it is a route. */
  names?: readonly string[]
  /** For each alternative, the literal segments that a path must have; those of a relative one follow the folder. */
  leads: Lead[]
  match(request: RequestFacts, path: string, folder: string, whole: boolean): Match | undefined
}

function compileGlob(pattern: string): Glob {
  // Taken literally, a guard written for another router would guard nothing.
  if (/(?:^|\/):[A-Za-z]/.test(pattern))
    throw new UsageError(
      `The pattern '${pattern}' at ${callSite()} has a :name. Write * for any segment, # for digits, [:] for a colon, or route('${pattern}').`,
    )
  try {
    return new Glob(pattern)
  } catch (cause) {
    throw new UsageError(`The pattern '${pattern}' at ${callSite()} has a malformed [class]. Write it like [a-z].`, {
      cause,
    })
  }
}

function compileRegExp(pattern: RegExp): Condition {
  // With `g` or `y`, one request's match would decide where the next one starts.
  const stateless = new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''))
  return {
    label: String(pattern),
    leads: [{ isAbsolute: true, segments: [] }],
    match(_request, path) {
      // Globs ignore a final slash, so a guard written as /^\/x$/ has to as well.
      const found = stateless.exec(path) ?? (path.endsWith('/') ? stateless.exec(withoutFinalSlash(path)) : null)
      if (!found) return undefined
      return { captures: found.slice(1).map((capture) => capture ?? ''), end: found.index + found[0].length }
    },
  }
}

function compileRoute({ path: written, shape, names }: Route<string>): Condition {
  const segments = shape.flatMap((segment) => (typeof segment === 'string' ? segment : 'isRest' in segment ? [] : null))
  return {
    label: `route('${written}')`,
    names,
    leads: [{ isAbsolute: true, segments }],
    match(_request, path, _folder, whole) {
      const parts = segmentsOf(path)
      const found = matchSegments(shape, parts)
      if (found === undefined || (whole && found.used < parts.length)) return undefined
      return { captures: found.values, end: parts.slice(0, found.used).reduce((end, part) => end + 1 + part.length, 0) }
    },
  }
}

export function compilePattern(pattern: AnyPattern): Condition {
  if (isRoute(pattern)) return compileRoute(pattern)
  if (typeof pattern === 'string') {
    const glob = compileGlob(pattern)
    return {
      label: `'${pattern}'`,
      leads: [glob],
      match: (_request, path, folder, whole) => glob.match(path, folder, whole),
    }
  }
  if (pattern instanceof RegExp) return compileRegExp(pattern)
  if (pattern instanceof Qualified) {
    const inside = compilePattern(pattern.pattern)
    return {
      label: `${pattern.name}(${inside.label})`,
      names: inside.names,
      leads: inside.leads,
      match: (request, ...place) => (pattern.accepts(request) ? inside.match(request, ...place) : undefined),
    }
  }
  if (!Array.isArray(pattern)) {
    throw new UsageError(
      `The rule at ${callSite()} needs a string, a RegExp, a route or a list as its pattern, not ${typeof pattern}.`,
    )
  }
  const alternatives = pattern.map(compilePattern)
  return {
    label: `[${alternatives.map(({ label }) => label).join(', ')}]`,
    leads: alternatives.flatMap(({ leads }) => leads),
    match(...subject) {
      for (const alternative of alternatives) {
        const match = alternative.match(...subject)
        if (match) return match
      }
      return undefined
    },
  }
}

interface Qualifier {
  <Name extends string>(route: NamedPattern<Name>): NamedPattern<Name>
  (pattern: Pattern): Pattern
}

function qualifier(name: string, accepts = (request: RequestFacts): boolean => request.method === name): Qualifier {
  return ((pattern: Pattern) => new Qualified(name, accepts, pattern)) as Qualifier
}

/** Limits a pattern to GET, and to HEAD, which runs the same page. */
export const GET: Qualifier = qualifier('GET', ({ method }) => method === 'GET' || method === 'HEAD')
/** Limits a pattern to HEAD requests. */
export const HEAD: Qualifier = qualifier('HEAD')
/** Limits a pattern to POST requests. */
export const POST: Qualifier = qualifier('POST')
/** Limits a pattern to PUT requests. */
export const PUT: Qualifier = qualifier('PUT')
/** Limits a pattern to PATCH requests. */
export const PATCH: Qualifier = qualifier('PATCH')
/** Limits a pattern to DELETE requests. */
export const DELETE: Qualifier = qualifier('DELETE')
/** Limits a pattern to OPTIONS requests. */
export const OPTIONS: Qualifier = qualifier('OPTIONS')
/** Limits a pattern to encrypted requests. */
export const HTTPS: Qualifier = qualifier('HTTPS', (request) => request.secure)
/** Limits a pattern to unencrypted requests. */
export const HTTP: Qualifier = qualifier('HTTP', (request) => !request.secure)
