// All of `ctx`. Any folder may import these types, and this file may import types from any folder.

import type { Request, Response } from 'express'
import type { Logger } from 'pino'
import type { ComponentChildren } from 'preact'
import type { ActionRef, ActionResult, Content, Named } from '../actions/action.js'
import type { Api, ApiRules } from '../actions/api.js'
import type { Mapped } from '../actions/mapper.js'
import type { AddOptions, Arguments, RequestActions } from '../actions/request-actions.js'
import type { Step } from '../actions/wire.js'
import type { AppHandle } from '../app/handle.js'
import type { RequestCas } from '../assets/request-cas.js'
import type { Asset } from '../assets/send-asset.js'
import type { KeptUploads } from '../attachments/kept-uploads.js'
import type { Bus } from '../bus/bus.js'
import type { RequestKind } from '../client/wire.js'
import type { Database, Db } from '../db/database.js'
import type { Entries } from '../db/entries.js'
import type { Models } from '../db/known-tables.js'
import type { Attachment } from '../fields/attachment.js'
import type { Fields, Inputs } from '../fields/field.js'
import type { Upload } from '../fields/upload.js'
import type { Query } from '../http/path.js'
import type { StreamSource } from '../http/reply.js'
import type { Origins } from '../http/same-origin.js'
import type { ReceivedFile } from '../http/uploads.js'
import type { Formats } from '../i18n/formats.js'
import type { Translate } from '../i18n/translate.js'
import type { Enqueue } from '../jobs/job.js'
import type { Jobs } from '../jobs/job-list.js'
import type { SendMail } from '../mail/notification.js'
import type { Model } from '../model-actions/model.js'
import type { ModelHome } from '../models/table.js'
import type { RequestRegions } from '../regions/request-regions.js'
import type { Subs } from '../regions/subscriptions.js'
import type { LetMe } from '../session/let-me.js'
import type { Session, StoredSession } from '../session/session.js'
import type { Signer } from '../session/signer.js'
import type { Allowance } from '../session/throttle.js'
import type { Tokens } from '../session/tokens.js'
import type { CurrentUser } from '../session/user.js'
import type { Menu } from '../view/menu.js'
import type { PageComponent } from '../view/page.js'

export interface ReplyOptions {
  status?: number
  /** A media type or a file extension. */
  type?: string
}

export interface UrlOptions {
  /** With `languagePrefix`: another language than this request's, or `false` for none. */
  language?: string | false
}

type OwnProps<Props> = Omit<Props, 'ctx'>

/**
 * One request. Rules, pages and layouts are handed it, and components reach it with `useCtx()`.
 * A method that returns `never` is a directive: it ends the rule or page that calls it.
 */
export interface Context {
  // The request
  readonly req: Request
  readonly res: Response
  readonly method: string
  /** Decoded and normalised, without the base path. */
  readonly path: string
  /** The path that the app is served under, such as `/app`; otherwise empty. */
  readonly base: string
  /** Whether the visitor uses HTTPS. */
  readonly secure: boolean
  /** The body of a request that is no multipart form, within the size limit. */
  readBody(): Promise<Buffer>
  /** The body as JSON, within the limits of size and nesting. */
  readJson(): Promise<unknown>
  /** The files of a multipart request, with the names of their parts. */
  getUploads(): Array<[name: string, upload: Upload]>
  /**
   * Holds the request's `If-Match` and the like against the present state of what it names. Ends it with 412 if one
   * fails, or a read with 304. Call it before a write. `etag` is given without its quotes.
   */
  checkPreconditions(state: { etag?: string; lastModified?: Date }): void

  // Arguments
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

  // The visitor
  /** Who is asking: anonymous, unless a resolver has said otherwise. */
  user: CurrentUser
  /** One of the app's `languages`: the URL's, the user's, the switcher's or the browser's. A `before` rule may set it. */
  language: string
  /** As configured: empty in an app that is not translated. */
  readonly languages: readonly string[]
  /** How numbers and dates are typed and shown: the user's, else as goes with `language`. A `before` rule may set it. */
  locale: string
  /** The zone in which times are typed and shown: the user's, else the app's. A `before` rule may set it. */
  timeZone: string
  /** Translates a text into `language`, and fills in its values. */
  readonly t: Translate
  /** Writes dates, numbers, money and relative times in `locale` and `timeZone`. */
  readonly format: Formats
  /** What is kept for this browser. */
  readonly session: Session
  /** Makes and reads links that let their holder do one thing, once. */
  readonly letMe: LetMe
  /** Signs JSON data with the site's secret, as a token that can be read but not changed. It lasts `minutes`: a day by default. */
  readonly sign: Tokens['sign']
  /** A token's data, unless it is forged, has expired or was made for another purpose. */
  readonly verify: Tokens['verify']
  /** Counts an attempt under `key`, across all machines, and refuses with 429 once there are too many. */
  throttle(key: string, allowance: Allowance): Promise<void>
  /** Takes back one attempt, so that only those that fail count. */
  unthrottle(key: string): Promise<void>

  // URLs
  /** The URL of a path in this app: adds the base path, any language prefix, and the query. */
  url(path: string, query?: Query, options?: UrlOptions): string
  /** The same with the configured origin, for mail and feeds. The Host header is never used. */
  fullUrl(path: string, query?: Query, options?: UrlOptions): string

  // Ending the request
  /** The status that a page is sent with. */
  status: number
  /** Shows a page by its path, which is relative to the enclosing `under`. With no path, shows this path's own. */
  show(path?: string): never
  /** Shows a component as the page. It receives `ctx` beside these props. */
  show<Props>(
    page: PageComponent<Props>,
    ...props: Record<never, never> extends OwnProps<Props> ? [props?: OwnProps<Props>] : [props: OwnProps<Props>]
  ): never
  /** Redirects to a path in this app or to a full URL. The status is 302 after GET and HEAD, else 303. */
  redirect(to: string, status?: 301 | 302 | 303 | 307 | 308): never
  /** Shows the error page for a status, 403 by default. The message is shown to the visitor. */
  abort(status?: number, message?: string): never
  json(data: unknown, options?: ReplyOptions): never
  text(body: string, options?: ReplyOptions): never
  /** Sends each piece as it is produced. */
  stream(source: StreamSource | (() => StreamSource), options?: ReplyOptions): never
  /** Sends a record's file, or one of its thumbnails, if `user` may read it. That is this request's user by default. */
  sendFile(file: Pick<Attachment, 'url'>, user?: CurrentUser): never

  // Moving among the rules
  /** Starts again from the `before` rules with another path, keeping the arguments. Actions run only once. */
  dispatch(path: string): never
  /** Leaves this handler and goes on to the next rule. */
  nextRule(): never
  /** Leaves this handler and skips the remaining rules of this stage. */
  lastRule(): never
  /** Whether this handler has run before in this request, which `dispatch` can cause. */
  alreadyRun(): boolean

  // Continuations
  /** The continuation that `return` would call. Forms and `<Link>`s carry it from page to page. */
  continuation: string | undefined
  /** Sets this request aside and goes to another page. `results` is what to bring back from there. */
  tangent(to: string, options?: { results?: Mapped }): never
  /** Resumes the request that was set aside, or goes to `fallback` if there is none. */
  return(fallback?: string): never

  // Actions
  /** Which actions this request may run and see. */
  readonly api: Api
  /** Adds an action to this request, from a `before` rule. API rules and `authorize` apply as usual. */
  addAction<F extends Fields, C>(action: ActionRef<F, C>, args?: NoInfer<Arguments<F>>, options?: AddOptions): void
  /** Runs an action now. A failure is thrown, as a `ValidationError` or another `HttpError`. */
  runAction<F extends Fields, C = Content>(
    action: ActionRef<F, C>,
    args: NoInfer<Partial<Inputs<F>>>,
    options: { orThrow: true },
  ): Promise<ActionResult<C> & { content: C }>
  /** Runs an action now, through API rules, `authorize` and validation, and returns its result. */
  runAction<F extends Fields, C = Content>(
    action: ActionRef<F, C>,
    args?: NoInfer<Partial<Inputs<F>>>,
  ): Promise<ActionResult<C>>
  /** How an action of this request ended, by its moniker or by the action. */
  result<C = Content>(action: ActionRef<Fields, C> | Named): ActionResult<C> | undefined

  // The page
  /** The site's menu. */
  readonly navigation: Menu
  /** This page's menu, shown under its title. */
  readonly pageNavigation: Menu
  /** What the open page, or the enclosing region, does when an event is published. */
  readonly subs: Subs

  // The app
  readonly siteName: string
  /** Adds this request's id, method and path to each line. */
  readonly log: Logger
  readonly db: Db
  readonly bus: Bus
  readonly cas: RequestCas
  /** Sends a notification, if the enclosing transaction commits. */
  readonly mail: SendMail
  /** Adds a job, as a part of the enclosing transaction. */
  readonly enqueue: Enqueue
  /** The stored jobs, for those who run the site. It checks no rights. */
  readonly jobs: Jobs
  /** The model that is registered under a name. Throws if there is none. */
  model<Name extends keyof Models>(name: Name): Models[Name]
  model(name: string): Model
  models(): Model[]
}

/** What a job has in the place of `ctx`. */
export interface JobContext extends AppHandle {
  readonly id: number
  /** Counts from 1. */
  readonly attempt: number
  /** With `asUser`, whoever enqueued it, and `t` and `format` are theirs. Otherwise anonymous. */
  readonly user: CurrentUser
  /** Ends when its time is up or its worker shuts down. Nothing else can stop it, so pass this on to slow work. */
  readonly signal: AbortSignal
  /** Fails the job for good, whatever attempts it has left. */
  giveUp(reason: string): never
}

/** What the framework's own folders see besides. Code that needs only a little of it takes a `Pick`. */
export interface InnerContext extends Context {
  path: string
  method: string
  /** The path that was asked for, before any `dispatch`. */
  readonly requestedPath: string
  /** Each path that the request has been dispatched to. */
  readonly dispatched: string[]
  /** The enclosing `under`, which relative paths start from. */
  folder: string
  /** This page's URL within the app, without the fields of a form. */
  readonly pageUrl: string
  readonly query: URLSearchParams
  posted: URLSearchParams | undefined
  readonly files: ReceivedFile[]
  readonly isSafeMethod: boolean
  /** Whether only fragments of the page are being rendered. */
  readonly isFragment: boolean
  readonly isDev: boolean
  /** What the browser runtime is asking for, if this is its request. */
  readonly requestKind: RequestKind | undefined
  /** The whole request's context, also when this is a region's view of it. */
  readonly page: InnerContext
  /** In a region, what it has asked for in the head. */
  readonly headTags?: string[]

  /** What a directive has asked for. */
  outcome: Outcome | undefined
  /** Set once the reply can no longer change. */
  replied: boolean
  /** Records the outcome, and throws HALT. */
  halt(outcome: Outcome): never
  redirection(to: string, status?: number): Outcome

  readonly session: StoredSession
  readonly api: ApiRules
  readonly actions: RequestActions
  readonly regions: RequestRegions

  readonly origins: Origins
  readonly signer: Signer
  readonly entries: Entries
  readonly db: Database
  readonly modelHome: ModelHome
  readonly keptUploads: KeptUploads

  /** In development, what shows a crash with the app's own line. */
  reportCrash(error: unknown): ComponentChildren
  /** The URL for a file that the head links to. */
  linkedUrl(url: string): string
  /** The URL of a bundled browser entry, without the base path. */
  scriptUrl(file: string): string
  /** Where a file is served that browser code refers to, if it is. */
  assetUrl(fileUrl: string): string | undefined
  /** A prefix for ids that nothing else in the page has. */
  uniqueId(): string
  /** Readies the server that this request came through for the page's socket. */
  acceptSockets(): void
}

/** What a request can be told to do next. The last four are replies. */
export interface Outcomes {
  dispatch: { path: string }
  /** With no page, the path's own. */
  show: { page?: string | PageComponent<never>; props?: object }
  /** `step` is what is left of the request's own step, if that was this tangent. */
  tangent: { url: string; results: Record<string, unknown>; step?: Step }
  return: { fallback: string }
  error: { error: unknown }
  redirect: { location: string; status: number }
  body: { body: string; type: string; status: number }
  stream: { source: StreamSource | (() => StreamSource); type: string; status: number }
  asset: { find(): Promise<Asset | undefined>; cacheControl: string }
}

export type Outcome = { [Kind in keyof Outcomes]: { kind: Kind } & Outcomes[Kind] }[keyof Outcomes]
