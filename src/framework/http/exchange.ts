import encodeUrl from 'encodeurl'
import type { Request, Response } from 'express'
import { HALT, type Outcome, type ReplyOptions, type StreamSource } from './context.js'
import { HttpError } from './errors.js'
import { encodePath, hasScheme, type Query, withQuery } from './path.js'

const DELETED = Symbol('deleted')

/** The part of the context that is plain HTTP: arguments, URLs and replies. */
export class Exchange {
  readonly method: string
  readonly base: string
  status = 200
  folder = ''
  outcome: Outcome | undefined = undefined
  replied = false
  /** Arguments from a posted form. They outrank the query. */
  posted: URLSearchParams | undefined = undefined
  #query: URLSearchParams | undefined
  #values: Map<string, unknown> | undefined

  constructor(
    readonly req: Request,
    readonly res: Response,
    public path: string,
    readonly search: string,
  ) {
    this.method = req.method
    this.base = req.baseUrl
  }

  get secure(): boolean {
    return this.req.secure
  }

  get query(): URLSearchParams {
    this.#query ??= new URLSearchParams(this.search)
    return this.#query
  }

  get<T = string>(name: string): T | undefined {
    const value = this.#values?.get(name) ?? this.posted?.get(name) ?? this.query.get(name)
    return value === DELETED || value === null ? undefined : (value as T)
  }

  getAll(name: string): string[] {
    const value = this.#values?.get(name)
    if (value !== undefined) return value === DELETED ? [] : [value].flat().map(String)
    return (this.posted?.has(name) ? this.posted : this.query).getAll(name)
  }

  set(name: string, value: unknown): void {
    this.#values ??= new Map()
    // Setting nothing must still hide what the visitor sent.
    this.#values.set(name, value ?? DELETED)
  }

  default(name: string, value: unknown): void {
    if (this.get(name) === undefined) this.set(name, value)
  }

  del(name: string): void {
    this.set(name, undefined)
  }

  url(path: string, query?: Query): string {
    const url = hasScheme(path) ? path : this.base + this.localUrl(path)
    return query === undefined ? url : withQuery(url, query)
  }

  /** Makes a URL absolute within the app. Browsers read `//x` and `/\x` as another host, so those become `/x`. */
  localUrl(url: string): string {
    if (url === '' || url.startsWith('?') || url.startsWith('#')) return encodePath(this.path) + url
    return (url.startsWith('/') ? url : `${encodePath(this.folder)}/${url}`).replace(/^[/\\\t\n\r]+/, '/')
  }

  halt(outcome: Outcome): never {
    if (this.replied) {
      throw new Error(
        `The reply to ${this.path} has gone out, so it is too late to show, redirect or abort. ` +
          'Call the directive from a `before` or `on` rule, and await everything that leads to it.',
      )
    }
    this.outcome ??= outcome
    throw HALT
  }

  redirect(to: string, status?: number): never {
    const usual = this.method === 'GET' || this.method === 'HEAD' ? 302 : 303
    this.halt({ kind: 'redirect', location: encodeUrl(this.url(to)), status: status ?? usual })
  }

  abort(status = 403, message?: string): never {
    if (status < 400) this.text(message ?? '', { status })
    this.halt({ kind: 'error', error: new HttpError(status, message) })
  }

  json(data: unknown, { status, type = 'json' }: ReplyOptions = {}): never {
    this.text(JSON.stringify(data) ?? 'null', { status, type })
  }

  text(body: string, { status = this.status, type = 'txt' }: ReplyOptions = {}): never {
    this.halt({ kind: 'body', body, type, status })
  }

  stream(
    source: StreamSource | (() => StreamSource),
    { status = this.status, type = 'txt' }: ReplyOptions = {},
  ): never {
    this.halt({ kind: 'stream', source, type, status })
  }
}
