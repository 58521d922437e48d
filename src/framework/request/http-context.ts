import { Readable } from 'node:stream'
import encodeUrl from 'encodeurl'
import type { Request, Response } from 'express'
import { Upload } from '../fields/upload.js'
import { decodeUtf8, type Limits, parseJson, readBytes } from '../http/body.js'
import { encodePath, hasScheme, parseQuery, type Query, splitTarget, withQuery } from '../http/path.js'
import { checkPreconditions } from '../http/preconditions.js'
import type { StreamSource } from '../http/reply.js'
import type { ReceivedFile } from '../http/uploads.js'
import { HttpError, UsageError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import type { Outcome, ReplyOptions } from './context.js'

const DELETED = Symbol('deleted')
const CONTINUATION = 'J:C'
const ONE_SLASH = /^\/(?![/\\\t\n\r])/

/** The part of the context that is plain HTTP: arguments, URLs and replies. */
export class HttpContext {
  method: string
  readonly requestedPath: string
  readonly dispatched: string[] = []
  readonly files: ReceivedFile[] = []
  readonly base: string
  status = 200
  folder = ''
  outcome: Outcome | undefined = undefined
  replied = false
  hasReadJson = false
  /** Arguments from a posted form. They outrank the query. */
  posted: URLSearchParams | undefined = undefined
  #query: URLSearchParams | undefined
  #pageUrl: string | undefined
  #body: Promise<Buffer> | undefined
  #values: Map<string, unknown> | undefined

  constructor(
    readonly req: Request,
    readonly res: Response,
    public path: string,
    public search: string,
    private readonly limits: Limits,
  ) {
    this.requestedPath = path
    this.method = req.method
    this.base = req.baseUrl
  }

  get secure(): boolean {
    return this.req.secure
  }

  get isSafeMethod(): boolean {
    return this.method === 'GET' || this.method === 'HEAD'
  }

  get pageUrl(): string {
    if (this.#pageUrl === undefined) {
      const kept = new URLSearchParams(
        [...this.query].filter(([name]) => name === CONTINUATION || !name.startsWith('J:')),
      )
      this.#pageUrl = encodePath(this.requestedPath) + (kept.size > 0 ? `?${kept}` : '')
    }
    return this.#pageUrl
  }

  /** Makes another state of this page the current one. */
  moveTo(pageUrl: string): void {
    this.search = splitTarget(pageUrl)[1]
    this.#query = this.#pageUrl = undefined
  }

  get continuation(): string | undefined {
    return this.search === '' ? undefined : (this.query.get(CONTINUATION) ?? undefined)
  }

  set continuation(id: string | undefined) {
    this.moveTo(withQuery(this.pageUrl, { [CONTINUATION]: id }))
  }

  readBody(): Promise<Buffer> {
    this.#body ??= readBytes(this.req, this.limits.bodyBytes)
    return this.#body
  }

  async readJson(): Promise<unknown> {
    this.hasReadJson = true
    const wasParsedByHost = this.#body === undefined && this.req.readableEnded
    return wasParsedByHost ? this.req.body : parseJson(decodeUtf8(await this.readBody()), this.limits)
  }

  getUploads(): Array<[name: string, upload: Upload]> {
    return this.files.map(({ field, name, type, size, path }) => [field, new Upload(name, type, size, path)])
  }

  get query(): URLSearchParams {
    this.#query ??= parseQuery(this.search)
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

  checkPreconditions(state: { etag?: string; lastModified?: Date }): void {
    if (!/^[!#-~]*$/.test(state.etag ?? ''))
      throw new UsageError('ctx.checkPreconditions() needs an etag of plain ASCII, with no spaces or quotes. Hash it.')
    const validators = { etag: state.etag && `"${state.etag}"`, lastModified: state.lastModified?.toUTCString() }
    if (this.isSafeMethod && validators.etag) this.res.setHeader('ETag', validators.etag)
    if (this.isSafeMethod && validators.lastModified) this.res.setHeader('Last-Modified', validators.lastModified)
    if (checkPreconditions(this.req, validators) === 'unchanged') this.text('', { status: 304 })
  }

  url(path: string, query?: Query): string {
    const url = !path.startsWith('/') && hasScheme(path) ? path : this.base + this.appUrl(path)
    return query === undefined ? url : withQuery(url, query)
  }

  /** Makes a URL absolute within the app. Browsers read `//x` and `/\x` as another host, so those become `/x`. */
  appUrl(url: string): string {
    if (ONE_SLASH.test(url) || hasScheme(url)) return url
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

  redirection(to: string, status = this.isSafeMethod ? 302 : 303): Outcome {
    return { kind: 'redirect', location: encodeUrl(this.url(to)), status }
  }

  redirect(to: string, status?: number): never {
    this.halt(this.redirection(to, status))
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
    // It may fail before it is sent, which then reports that.
    if (source instanceof Readable) source.on('error', () => {})
    this.halt({ kind: 'stream', source, type, status })
  }
}
