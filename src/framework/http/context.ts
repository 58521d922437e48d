import type { Readable } from 'node:stream'
import type { Request, Response } from 'express'
import type { Logger } from 'pino'
import type { Query } from './path.js'
import type { Origins } from './same-origin.js'
import type { ReceivedFile } from './uploads.js'

export type StreamSource = Readable | ReadableStream<Uint8Array> | AsyncIterable<string | Uint8Array>

export interface ReplyOptions {
  status?: number
  /** A media type or a file extension. */
  type?: string
}

/**
 * One request. Rules, pages and layouts are handed it, and components reach it with `useCtx()`.
 * A method that returns `never` is a directive: it ends the rule or page that calls it.
 */
// Each folder adds its own members to this interface.
export interface Context {
  readonly req: Request
  readonly res: Response
  readonly method: string
  /** Decoded and normalised, without the base path. */
  readonly path: string
  /** The path that the app is served under, such as `/app`; otherwise empty. */
  readonly base: string
  /** Whether the visitor uses HTTPS. */
  readonly secure: boolean
  readonly log: Logger
  /** The status that a page is sent with. */
  status: number

  /** A value from `set`, else the first request argument of that name. Name the type of a value that is no string. */
  get<T = string>(name: string): NoInfer<T> | undefined
  /** Every request argument of that name. */
  getAll(name: string): string[]
  /** Sets a value for later rules and the page, over whatever the visitor sent. */
  set(name: string, value: unknown): void
  /** Sets a value unless it has one. */
  default(name: string, value: unknown): void
  /** Removes a value, whether it was set or sent. */
  del(name: string): void

  /** The body of a request that is no multipart form, within the size limit. */
  readBody(): Promise<Buffer>
  /** The body as JSON, within the limits of size and nesting. */
  readJson(): Promise<unknown>

  /**
   * Holds the request's `If-Match` and the like against the present state of what it names. Ends it with 412 if one
   * fails, or a read with 304. Call it before a write. `etag` is given without its quotes.
   */
  checkPreconditions(state: { etag?: string; lastModified?: Date }): void

  /** The URL of a path in this app: adds the base path and the query. */
  url(path: string, query?: Query): string
  /** The same with the configured origin, for mail and feeds. The Host header is never used. */
  fullUrl(path: string, query?: Query): string

  /** Redirects to a path in this app or to a full URL. The status is 302 after GET and HEAD, else 303. */
  redirect(to: string, status?: 301 | 302 | 303 | 307 | 308): never
  /** Shows the error page for a status, 403 by default. The message is shown to the visitor. */
  abort(status?: number, message?: string): never
  json(data: unknown, options?: ReplyOptions): never
  text(body: string, options?: ReplyOptions): never
  /** Sends each piece as it is produced. */
  stream(source: StreamSource | (() => StreamSource), options?: ReplyOptions): never
}

/** The ways a request can end. Each folder adds its own. */
export interface Outcomes {
  redirect: { location: string; status: number }
  error: { error: unknown }
  body: { body: string; type: string; status: number }
  stream: { source: StreamSource | (() => StreamSource); type: string; status: number }
}
export type Outcome = { [Kind in keyof Outcomes]: { kind: Kind } & Outcomes[Kind] }[keyof Outcomes]

/** The context as the framework sees it. */
export interface InnerContext extends Context {
  path: string
  method: string
  /** The path that was asked for, before any `dispatch`. */
  readonly requestedPath: string
  /** Each path that the request has been dispatched to. */
  readonly dispatched: string[]
  /** This page's URL within the app, without the fields of a form. */
  readonly pageUrl: string
  readonly isSafeMethod: boolean
  /** Whether only fragments of the page are being rendered. */
  readonly isFragment: boolean
  readonly isDev: boolean
  readonly origins: Origins
  /** The whole request's context, also when this is a region's view of it. */
  readonly page: InnerContext
  posted: URLSearchParams | undefined
  readonly files: ReceivedFile[]
  redirection(to: string, status?: number): Outcome
  /** The enclosing `under`, which relative paths start from. */
  folder: string
  readonly query: URLSearchParams
  outcome: Outcome | undefined
  /** Set once the reply can no longer change. */
  replied: boolean
  halt(outcome: Outcome): never
}

export function inner(ctx: Context): InnerContext {
  return ctx as InnerContext
}

/** Thrown by directives. The outcome is recorded first, so catching this changes nothing. */
export const HALT: object = Object.freeze({
  message: 'A directive such as ctx.show() or ctx.redirect() ended this rule. If you caught this, throw it again.',
})
