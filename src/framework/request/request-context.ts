import type { Server } from 'node:http'
import { relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Request, Response } from 'express'
import type { Logger } from 'pino'
import type { ComponentChildren } from 'preact'
import type { ActionResult, Named } from '../actions/action.js'
import { ApiRules } from '../actions/api.js'
import { type Mapped, normalizeMappings } from '../actions/mapper.js'
import { RequestActions } from '../actions/request-actions.js'
import type { App } from '../app/app.js'
import { mailFrom } from '../app/send-mail.js'
import { type RequestCas, requestCas } from '../assets/request-cas.js'
import type { KeptUploads } from '../attachments/kept-uploads.js'
import type { EventBus } from '../bus/bus.js'
import type { RequestKind } from '../client/wire.js'
import type { Database } from '../db/database.js'
import type { Entries } from '../db/entries.js'
import { RuleRunner } from '../dispatcher/rule-runner.js'
import type { Attachment } from '../fields/attachment.js'
import { FRAMEWORK_PREFIX } from '../html/base-path.js'
import { normalizePath, type Query } from '../http/path.js'
import type { Origins } from '../http/same-origin.js'
import { type Formats, formatsFor } from '../i18n/formats.js'
import { isTimeZone } from '../i18n/reader.js'
import { type Translate, translatorFor } from '../i18n/translate.js'
import type { Enqueue } from '../jobs/job.js'
import type { Jobs } from '../jobs/job-list.js'
import { type SocketRequest, socketRequestOf } from '../live/socket-request.js'
import type { SendMail } from '../mail/notification.js'
import type { Model } from '../model-actions/model.js'
import type { ModelHome } from '../models/table.js'
import { RequestRegions } from '../regions/request-regions.js'
import type { Subs } from '../regions/subscriptions.js'
import { type LetMe, letMe } from '../session/let-me.js'
import { StoredSession } from '../session/session.js'
import { randomToken, type Signer } from '../session/signer.js'
import { type Allowance, TooManyAttempts } from '../session/throttle.js'
import type { Tokens } from '../session/tokens.js'
import { anonymous, type CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import { Menu } from '../view/menu.js'
import type { PageComponent } from '../view/page.js'
import { attachmentOutcome } from './attachment-outcome.js'
import type { InnerContext, UrlOptions } from './context.js'
import { HttpContext } from './http-context.js'
import { withPrefix } from './language-prefix.js'
import { requestIdOf } from './log-request.js'
import { RequestLanguage } from './request-language.js'
import { StepLimit } from './step-limit.js'

interface Parts {
  log: Logger
  cas: RequestCas
  navigation: Menu
  pageNavigation: Menu
  session: StoredSession
  api: ApiRules
  actions: RequestActions
  regions: RequestRegions
  language: RequestLanguage
  t: Translate
  format: Formats
  timeZone: string
  idPrefix: string
}

/** What stands behind `ctx`. Each part is made on first use. */
export class RequestContext extends HttpContext implements InnerContext {
  readonly rules: RuleRunner
  readonly requestKind: RequestKind | undefined
  /** The work that this request does for a socket, if it is no visitor's own. */
  readonly socketRequest: SocketRequest | undefined
  /** The parts that have been used so far. Looking here makes none. */
  readonly ifUsed: Partial<Parts> = {}
  readonly steps = new StepLimit()
  /** The spellings of each path that the `before` rules have been run for. */
  readonly guarded: Array<readonly string[]> = []
  user: CurrentUser = anonymous
  /** Lets the runtime run inline scripts that a later reply adds to the head. */
  scriptNonce: string | undefined
  #ids = 0

  constructor(
    readonly app: App,
    req: Request,
    res: Response,
    path: string,
    search: string,
  ) {
    super(req, res, path, search, app.settings.limits)
    this.rules = new RuleRunner(this, app.stages)
    this.requestKind = this.method === 'POST' ? (req.headers['jifty-request'] as RequestKind | undefined) : undefined
    this.socketRequest = socketRequestOf(req)
  }

  get page(): InnerContext {
    return this
  }

  /** Whether a directive has said what comes next, or a rule has answered through Express's own `res`. */
  get isDecided(): boolean {
    return this.outcome !== undefined || this.res.headersSent
  }

  get isDev(): boolean {
    return this.app.site.dev !== undefined
  }

  get origins(): Origins {
    return this.app.settings
  }

  get signer(): Signer {
    return this.app.services.signer
  }

  get entries(): Entries {
    return this.app.services.entries
  }

  get db(): Database {
    return this.app.services.db
  }

  get bus(): EventBus {
    return this.app.services.bus
  }

  get modelHome(): ModelHome {
    return this.app.registry.models
  }

  get keptUploads(): KeptUploads {
    return this.app.services.keptUploads
  }

  get mail(): SendMail {
    const { services, registry, handle } = this.app
    return mailFrom(services, registry, {
      handle,
      sender: this,
      home: this.fullUrl('/', undefined, { language: false }),
    })
  }

  get enqueue(): Enqueue {
    const { services, languages } = this.app
    return services.background.enqueueAs(languages.isChoice ? { ...this.user, locale: this.locale } : this.user)
  }

  get jobs(): Jobs {
    return this.app.handle.jobs
  }

  get sign(): Tokens['sign'] {
    return this.app.handle.sign
  }

  get verify(): Tokens['verify'] {
    return this.app.handle.verify
  }

  get letMe(): LetMe {
    return letMe(this)
  }

  get siteName(): string {
    return this.app.settings.name
  }

  model(name: string): Model {
    return this.app.handle.model(name)
  }

  models(): Model[] {
    return this.app.handle.models()
  }

  override url(path: string, query?: Query, options?: UrlOptions): string {
    const url = super.url(path, query)
    return this.app.settings.languagePrefix ? withPrefix(this, url, options?.language ?? this.language) : url
  }

  fullUrl(path: string, query?: Query, options?: UrlOptions): string {
    const origin = this.app.settings.origin || `http://localhost:${this.req.socket.localPort ?? 3000}`
    return new URL(this.url(path, query, options), origin).href
  }

  get isFragment(): boolean {
    return this.requestKind === 'update' || this.socketRequest !== undefined
  }

  get subs(): Subs {
    return this.regions.subs
  }

  acceptSockets(): void {
    this.app.services.sockets.attach((this.req.socket as { server?: Server }).server, this.base)
  }

  /** Whether the reply may hold what is only for this user. An app may guard by its session alone. */
  get isPersonal(): boolean {
    return this.user.id !== undefined || this.user.isSuperuser === true || this.ifUsed.session?.hasValues === true
  }

  /** For a reply that the app has made. Back shows a stored page without asking, also after a logout. */
  dynamicHeaders(security = this.app.headers(this.secure)): string[] {
    const headers = [...security, 'Cache-Control', this.isPersonal ? 'private, no-store' : 'private, no-cache']
    return this.app.languages.isTranslated ? [...headers, ...this.#language.headers] : headers
  }

  get mayHaveMessages(): boolean {
    return this.ifUsed.session !== undefined || this.ifUsed.actions !== undefined
  }

  get log(): Logger {
    this.ifUsed.log ??= this.app.services.log.child({
      requestId: requestIdOf(this.req),
      method: this.method,
      path: this.path,
    })
    return this.ifUsed.log
  }

  get cas(): RequestCas {
    this.ifUsed.cas ??= requestCas(this, this.app.services.cas)
    return this.ifUsed.cas
  }

  get navigation(): Menu {
    this.ifUsed.navigation ??= new Menu()
    return this.ifUsed.navigation
  }

  get pageNavigation(): Menu {
    this.ifUsed.pageNavigation ??= new Menu()
    return this.ifUsed.pageNavigation
  }

  get session(): StoredSession {
    this.ifUsed.session ??= new StoredSession(this, this.app.services.sessions)
    return this.ifUsed.session
  }

  get api(): ApiRules {
    this.ifUsed.api ??= new ApiRules(this.app.registry.actions, () => this.isSafeMethod)
    return this.ifUsed.api
  }

  get actions(): RequestActions {
    this.ifUsed.actions ??= new RequestActions(this, this.app.registry.actions)
    return this.ifUsed.actions
  }

  get regions(): RequestRegions {
    this.ifUsed.regions ??= new RequestRegions(this, this.app.registry.regions)
    return this.ifUsed.regions
  }

  get #language(): RequestLanguage {
    this.ifUsed.language ??= new RequestLanguage(this.app.languages, this)
    return this.ifUsed.language
  }

  get languages(): readonly string[] {
    return this.app.languages.offered
  }

  get language(): string {
    return this.#language.language
  }

  set language(language: string) {
    this.#language.ruled.language = language
  }

  get t(): Translate {
    this.ifUsed.t ??= translatorFor(this.app.languages, this)
    return this.ifUsed.t
  }

  get format(): Formats {
    this.ifUsed.format ??= formatsFor(this)
    return this.ifUsed.format
  }

  get locale(): string {
    return this.#language.locale
  }

  set locale(locale: string) {
    this.#language.ruled.locale = locale
  }

  get timeZone(): string {
    if (isTimeZone(this.ifUsed.timeZone)) return this.ifUsed.timeZone
    return isTimeZone(this.user.timeZone) ? this.user.timeZone : this.app.settings.timeZone
  }

  set timeZone(zone: string) {
    this.ifUsed.timeZone = zone
  }

  /** A fragment joins a page that is already open, so its ids must differ from any in there. */
  get idPrefix(): string {
    this.ifUsed.idPrefix ??= this.isFragment ? `F_${randomToken(6)}` : 'I'
    return this.ifUsed.idPrefix
  }

  reportCrash(error: unknown): ComponentChildren {
    return this.app.site.dev?.errorReport(error, this)
  }

  uniqueId(): string {
    return this.idPrefix + this.#ids++
  }

  scriptUrl(file: string): string {
    const url = this.app.site.scriptUrl(file)
    if (url === undefined) throw new UsageError(`There is no script ${file}. Give its whole name, with the extension.`)
    return url
  }

  assetUrl(fileUrl: string): string | undefined {
    const { site } = this.app
    try {
      return site.assetUrl(relative(site.root, fileURLToPath(fileUrl)).replaceAll('\\', '/'))
    } catch {
      // It was a visitor's text, and only looked like a file's URL.
      return undefined
    }
  }

  linkedUrl(url: string): string {
    if (url.startsWith('/src/scripts/')) return this.scriptUrl(url.slice(1))
    // The renderer adds the base to the framework's own URLs.
    return /^\/(?!\/)/.test(url) && !url.startsWith(FRAMEWORK_PREFIX) ? this.url(url) : url
  }

  show(page?: string | PageComponent<never>, props?: object): never {
    this.halt({ kind: 'show', page: typeof page === 'string' ? (page ? this.#resolve(page) : undefined) : page, props })
  }

  sendFile({ url }: Pick<Attachment, 'url'>, user = this.user): never {
    this.halt(attachmentOutcome(this.modelHome, user, url))
  }

  dispatch(path: string): never {
    this.halt({ kind: 'dispatch', path: this.#resolve(path) })
  }

  nextRule(): never {
    return this.rules.leave('nextRule')
  }

  lastRule(): never {
    return this.rules.leave('lastRule')
  }

  alreadyRun(): boolean {
    return this.rules.alreadyRun()
  }

  tangent(to: string, { results }: { results?: Mapped } = {}): never {
    this.halt({ kind: 'tangent', url: this.appUrl(to), results: normalizeMappings(results) })
  }

  return(fallback = '/'): never {
    this.halt({ kind: 'return', fallback: this.appUrl(fallback) })
  }

  addAction(action: Named, args?: object, options?: object): void {
    // Rendering fragments reruns the page's rules as guards only.
    if (!(this.isFragment && this.isSafeMethod)) this.actions.add(action, { ...args }, options)
  }

  runAction(action: Named, args?: object, options?: { orThrow?: boolean }): Promise<never> {
    return this.actions.runNow(action, { ...args }, options?.orThrow) as Promise<never>
  }

  result<C>(action: Named): ActionResult<C> | undefined {
    return this.ifUsed.actions?.result(action) as ActionResult<C> | undefined
  }

  async throttle(key: string, allowance: Allowance): Promise<void> {
    // The first try has been counted.
    if (this.ifUsed.actions?.running?.isRetry) return
    await this.app.services.throttle.countAttempt(key, allowance).catch((error) => {
      if (error instanceof TooManyAttempts) this.res.setHeader('Retry-After', error.retryAfter)
      throw error
    })
  }

  unthrottle(key: string): Promise<void> {
    return this.app.services.throttle.takeBack(key)
  }

  /** Rules build these paths from captures and arguments, so `..` is refused instead of followed. */
  #resolve(path: string): string {
    if (path.split('/').includes('..')) this.abort(404)
    return normalizePath(path.startsWith('/') ? path : `${this.folder}/${path}`)
  }
}

// An app may have added members of these names to `ctx` before the framework had them. What it assigns wins.
for (const name of ['sign', 'verify', 'enqueue', 'jobs', 'languages', 't', 'format']) {
  Object.defineProperty(RequestContext.prototype, name, {
    set(value) {
      Object.defineProperty(this, name, { value, writable: true })
    },
  })
}
