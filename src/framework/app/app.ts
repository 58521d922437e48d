import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { BuiltAssets } from '../assets/built-assets.js'
import { sha256 } from '../assets/record-store.js'
import { StaticRoots } from '../assets/static-roots.js'
import { Dispatcher } from '../dispatcher/rules.js'
import { arrangeStages, type Stages } from '../dispatcher/stages.js'
import { checkPreact } from '../html/check-preact.js'
import { isRecord } from '../http/body.js'
import { ContentSecurityPolicy, securityHeaders } from '../http/security-headers.js'
import { Languages } from '../i18n/languages.js'
import { renderOutbox } from '../mail/outbox-page.js'
import { Schema } from '../schema/schema.js'
import type { Owner } from '../schema/schema-plan.js'
import type { UpgradeSteps } from '../schema/upgrader.js'
import { bootstrapUser } from '../session/user.js'
import { asLayoutClass } from '../view/check-layout.js'
import { Layout, type LayoutClass } from '../view/layout.js'
import { PageIndex } from '../view/page-index.js'
import { type Config, resolveSettings, type Settings } from './config.js'
import { createHandle, jobContexts } from './create-handle.js'
import type { AppHandle } from './handle.js'
import { type Bootstrap, poFilesOf } from './plugin.js'
import { defaultExport, isFunction, Registry } from './registry.js'
import type { Services } from './services.js'
import { type AppModules, fileFor, type Module, pageEntries, ROLES, type Site } from './site.js'
import { startTelemetry } from './telemetry.js'

const FRAMEWORK_ROOT = fileURLToPath(new URL('../public', import.meta.url))
const STOCK_STYLESHEET = '/__jifty/jifty.css'
const DAY_SECONDS = 86_400

export async function loadAppModules(site: Site): Promise<AppModules> {
  const modules = new Map<string, Module>()
  for (const file of site.files) if (!ROLES.page.test(file)) modules.set(file, await site.load(file))
  return modules
}

export function settingsOf(site: Site, modules: AppModules, overrides?: Config): Settings {
  const file = fileFor(site, ROLES.config)
  return resolveSettings(site.root, file ? modules.get(file)?.default : {}, overrides)
}

/** An app's rules, pages and assets, put together from its own modules, its plugins' and the framework's. */
export class App {
  readonly settings: Settings
  readonly stages: Stages
  readonly registry: Registry
  readonly languages: Languages
  readonly handle: AppHandle
  readonly pages = new PageIndex()
  readonly layout: LayoutClass
  readonly files: { config?: string; dispatcher?: string; layout?: string }
  readonly staticRoots: StaticRoots
  readonly builtAssets: BuiltAssets
  readonly stockStylesheet: string
  readonly policy: ContentSecurityPolicy | undefined
  readonly #headers: { plain: string[]; secure: string[] }

  constructor(
    readonly site: Site,
    readonly modules: AppModules,
    readonly services: Services,
  ) {
    const { settings } = services
    const { plugins } = settings
    this.settings = settings
    this.files = {
      config: fileFor(site, ROLES.config),
      dispatcher: fileFor(site, ROLES.dispatcher),
      layout: fileFor(site, ROLES.layout),
    }
    const { layout } = this.files
    this.languages = new Languages(settings.languages, settings.lang, () => [site.catalogues(), ...poFilesOf(plugins)])
    this.registry = new Registry(modules, services)
    this.handle = createHandle(services, this.registry, this.languages)
    services.background.use({ jobs: this.registry.jobs, contextFor: jobContexts(this.handle, services, this.registry) })
    const isDispatcher = (value: unknown): boolean => value instanceof Dispatcher
    this.stages = arrangeStages(
      plugins,
      defaultExport(modules, ROLES.dispatcher, isDispatcher, 'dispatcher(rule, rule, …)'),
    )
    this.layout = layout
      ? asLayoutClass(modules.get(layout)?.default, `The default export of ${layout}`)
      : (plugins.find((plugin) => plugin.layout)?.layout ?? Layout)
    this.#addPages()

    const pluginRoots = plugins.flatMap(({ publicDir }) => (publicDir ? [fileURLToPath(publicDir)] : []))
    this.staticRoots = new StaticRoots([join(site.root, 'public'), ...pluginRoots, FRAMEWORK_ROOT], site.dev ? 0 : 1000)
    this.builtAssets = new BuiltAssets(services.cas, settings.static.keepBuildsDays * DAY_SECONDS)
    for (const [name, content] of site.builtFiles) this.builtAssets.add(name, content)
    this.stockStylesheet = site.dev ? STOCK_STYLESHEET : this.#addStockStylesheet()
    // In this order, or the sweep could remove an expired file that has just been published again.
    services.addChore(
      'sweep the CAS, and keep this build’s assets in it',
      () => services.cas.store.sweep().finally(() => site.dev ?? this.builtAssets.publish()),
      // Redis or memcached may be away, and must not keep the app from listening.
      { isUnhurried: settings.stores.cas.includes('://') },
    )

    // Vite's client uses a blob worker to notice a restarted server.
    const forVite = site.dev ? { 'worker-src': ['blob:'], 'connect-src': ['ws:', 'wss:'] } : undefined
    this.policy = settings.csp ? new ContentSecurityPolicy().extend(settings.csp).extend(forVite ?? {}) : undefined
    this.#headers = { plain: securityHeaders(this.policy, false), secure: securityHeaders(this.policy, true) }
  }

  schema(note: (text: string) => void): Schema {
    const { modules, handle } = this
    const owner = (name: string, steps: UpgradeSteps = {}, seed?: Bootstrap): Owner => ({
      name,
      steps,
      bootstrap: seed && (() => seed(bootstrapUser, handle)),
    })
    const storing = this.settings.plugins.filter(({ upgrade, bootstrap, models }) => upgrade || bootstrap || models)
    const own = owner(
      'app',
      defaultExport(modules, ROLES.upgrade, isRecord, '{ 1: async (upgrade) => { … } }'),
      defaultExport(modules, ROLES.bootstrap, isFunction, 'async (user) => { … }'),
    )
    const { models } = this.registry
    return new Schema(
      models,
      models.tables,
      [...storing.map(({ name, upgrade, bootstrap }) => owner(`plugin ${name}`, upgrade, bootstrap)), own],
      note,
    )
  }

  /** Readies the database and the plugins. */
  async start(appliesAdditions: boolean): Promise<void> {
    const { services } = this
    await checkPreact()
    const schema = this.schema((text) => services.log.info(text))
    await schema.ensure(appliesAdditions)
    services.addChore('give defaults to the rows that older code has inserted', () => schema.fillLateRows())
    if (services.isInitialised) return
    services.shutdowns.length = 0
    for (const plugin of this.settings.plugins) {
      await plugin.init?.(this.handle)
      if (plugin.shutdown) services.shutdowns.unshift(() => plugin.shutdown?.(this.handle))
    }
    await startTelemetry(services.log)
    services.isInitialised = true
  }

  /** The headers that every reply carries. */
  headers(secure: boolean): readonly string[] {
    return secure ? this.#headers.secure : this.#headers.plain
  }

  #addPages(): void {
    const { site } = this
    const outbox = { default: async () => renderOutbox(await this.services.outbox.list()) }
    if (site.dev) this.pages.addAll([['/__jifty/outbox', { source: 'development only', load: () => outbox }]])
    this.pages.addAll(pageEntries(site))
    for (const { name, pages = {} } of this.settings.plugins) {
      this.pages.addAll(
        Object.entries(pages).map(([path, page]) => [path, { source: `plugin ${name}`, load: () => page }]),
      )
    }
  }

  #addStockStylesheet(): string {
    const css = readFileSync(this.staticRoots.find(STOCK_STYLESHEET)?.file ?? join(FRAMEWORK_ROOT, STOCK_STYLESHEET))
    return this.builtAssets.add(`jifty.${sha256(css).slice(0, 10)}.css`, css)
  }
}
