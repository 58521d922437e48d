import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Express } from 'express'
import type { ViteDevServer } from 'vite'
import type { ModuleRunner } from 'vite/module-runner'
import { App, loadAppModules, settingsOf } from '../app/app.js'
import { type Config, resolveSettings, type Settings } from '../app/config.js'
import { Services } from '../app/services.js'
import { type AppModules, fileFor, ROLES, type Site } from '../app/site.js'
import { createExpressApp } from '../request/express-app.js'
import { within } from '../support/deadline.js'
import { createDevSite, createRunner } from './dev-site.js'
import { INSPECTOR_PATH, inspectorPages, startRecording } from './inspector/index.js'

export interface LiveOptions {
  overrides?: Config
  /** How to ready the database: as `jifty dev` does, as `jifty start` does, or not at all. */
  start?: 'development' | 'production' | false
  /** Whether it runs jobs by itself. */
  isServer?: boolean
  isInspected?: boolean
}

interface Loaded {
  app: App
  handler: Express
  modules: AppModules
}

/** The app in development: put together again, on the next request, whenever its files have changed. */
export class LiveApp {
  readonly #runner: ModuleRunner
  #site: Site | undefined
  #loaded: Loaded | undefined
  #loading: Promise<Loaded> | undefined
  #changed = true

  constructor(
    private readonly server: ViteDevServer,
    private readonly options: LiveOptions = {},
  ) {
    this.#runner = createRunner(server)
    if (options.isInspected) startRecording(server.config.root)
  }

  /** As of the last load. */
  get settings(): Settings | undefined {
    return this.#loaded?.app.settings
  }

  /** The base path as of the last load. */
  get base(): string {
    return this.settings?.base ?? ''
  }

  noteChange(filesCameOrWent: boolean): void {
    if (filesCameOrWent) {
      this.#site = undefined
      // Any import may now resolve differently, including those that failed.
      this.server.environments.ssr.moduleGraph.invalidateAll()
    }
    this.#changed = true
  }

  /** No module has changed, but the app has to be put together again. */
  noteCatalogueChange(): void {
    this.#site = undefined
    this.#changed = true
  }

  load(): Promise<Loaded> {
    if (this.#changed || this.#loading === undefined) {
      this.#changed = false
      // One load at a time, so that two never open the same stores.
      this.#loading = Promise.allSettled([this.#loading]).then(() => this.#assemble())
      this.#loading.catch(() => this.noteChange(false))
    }
    return this.#loading
  }

  async handle(req: IncomingMessage, res: ServerResponse): Promise<void> {
    const handler = await this.load().then(
      ({ handler }) => handler,
      (error) => this.#brokenHandler(error),
    )
    const isForInspector = this.options.isInspected && req.url?.startsWith(this.base + INSPECTOR_PATH)
    ;(isForInspector ? this.#inspectorHandler() : handler)(req, res)
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#loading])
    await this.#loaded?.app.services.close()
    await this.#runner.close()
  }

  /** A load may be waiting for the very worker that asks, to stop it. */
  async #loadUnlessBusy(): Promise<void> {
    if (this.options.isServer) await within(1, this.load(), () => new Error('The app is still loading.'))
  }

  async #assemble(): Promise<Loaded> {
    this.#site ??= createDevSite(this.server, this.#runner)
    const site = this.#site
    const modules = await loadAppModules(site)
    const previous = this.#loaded
    if (previous?.app.site === site && [...modules].every(([file, module]) => previous.modules.get(file) === module))
      return previous

    const config = modules.get(fileFor(site, ROLES.config) ?? '')
    const kept =
      previous && previous.modules.get(previous.app.files.config ?? '') === config ? previous.app.services : undefined
    const services = kept ?? new Services(settingsOf(site, modules, this.options.overrides), true)
    const { start = 'development' } = this.options
    let app: App
    try {
      app = new App(site, modules, services)
      if (start) await app.start(start === 'development')
    } catch (error) {
      if (!kept) await services.close()
      // The models are now tied to the app that failed, so the next load must make a new one.
      this.#site = undefined
      throw error
    }
    this.#loaded = { app, modules, handler: createExpressApp(app) }
    services.sockets.attach((this.server.httpServer as Server | null) ?? undefined, services.settings.base)
    if (!kept) await previous?.app.services.close()
    services.background.refresh = () => this.#loadUnlessBusy()
    if (this.options.isServer) services.background.startInServer()
    return this.#loaded
  }

  /** An app with none of the user's code, and no stores. */
  #emptyApp(middleware: Config['middleware'] = []): App {
    const site = { ...(this.#site ?? createDevSite(this.server, this.#runner)), files: [] }
    const services = new Services(
      resolveSettings(site.root, { base: this.base, middleware }, { logLevel: this.options.overrides?.logLevel }),
      true,
    )
    void services.close()
    return new App(site, new Map(), services)
  }

  /** Answers every page with the error, so the browser shows it and reloads once it is mended. */
  #brokenHandler(error: unknown): Express {
    return createExpressApp(
      this.#emptyApp([(req, _res, next) => next(req.path.startsWith('/__jifty/') ? undefined : error)]),
    )
  }

  #inspectorHandler(): Express {
    const app = this.#emptyApp()
    app.pages.addAll(inspectorPages(this.server, () => this.#loaded?.app))
    return createExpressApp(app)
  }
}
