import type { Request, Response } from 'express'
import type { Logger } from 'pino'
import { type RequestCas, requestCas } from '../assets/request-cas.js'
import { Walk } from '../dispatcher/walk.js'
import { FRAMEWORK_PREFIX } from '../html/attributes.js'
import type { InnerContext } from '../http/context.js'
import { UsageError } from '../http/errors.js'
import { Exchange } from '../http/exchange.js'
import { normalizePath } from '../http/path.js'
import { Menu } from '../view/menu.js'
import type { PageComponent } from '../view/page.js'
import type { App } from './app.js'

/** `ctx`: joins what each folder adds to a request. Each part is made on first use. */
export class RequestContext extends Exchange implements InnerContext {
  readonly walk: Walk
  #log: Logger | undefined
  #cas: RequestCas | undefined
  #navigation: Menu | undefined
  #pageNavigation: Menu | undefined

  constructor(
    readonly app: App,
    req: Request,
    res: Response,
    path: string,
    search: string,
  ) {
    super(req, res, path, search)
    this.walk = new Walk(this, app.stages)
  }

  get log(): Logger {
    this.#log ??= this.app.services.log.child({ method: this.method, path: this.path })
    return this.#log
  }

  get cas(): RequestCas {
    this.#cas ??= requestCas(this, this.app.services.cas)
    return this.#cas
  }

  get navigation(): Menu {
    this.#navigation ??= new Menu()
    return this.#navigation
  }

  get pageNavigation(): Menu {
    this.#pageNavigation ??= new Menu()
    return this.#pageNavigation
  }

  linkedUrl(url: string): string {
    if (url.startsWith('/src/scripts/')) {
      const built = this.app.site.scriptUrl(url.slice(1))
      if (built === undefined)
        throw new UsageError(`There is no script ${url.slice(1)}. Give its whole name, with the extension.`)
      return built
    }
    // The renderer adds the base to the framework's own URLs.
    return /^\/(?!\/)/.test(url) && !url.startsWith(FRAMEWORK_PREFIX) ? this.url(url) : url
  }

  show(page?: string | PageComponent<never>, props?: object): never {
    this.halt({ kind: 'show', page: typeof page === 'string' ? (page ? this.#resolve(page) : undefined) : page, props })
  }

  dispatch(path: string): never {
    this.halt({ kind: 'dispatch', path: this.#resolve(path) })
  }

  nextRule(): never {
    return this.walk.leave('nextRule')
  }

  lastRule(): never {
    return this.walk.leave('lastRule')
  }

  alreadyRun(): boolean {
    return this.walk.alreadyRun()
  }

  /** Rules build these paths from captures and arguments, so `..` is refused instead of followed. */
  #resolve(path: string): string {
    if (path.split('/').includes('..')) this.abort(404)
    return normalizePath(path.startsWith('/') ? path : `${this.folder}/${path}`)
  }
}
