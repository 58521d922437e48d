import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { RequestHandler } from 'express'
import type { ComponentChildren } from 'preact'
import { Dispatcher } from '../dispatcher/rules.js'
import { type PoFiles, readPoFiles } from '../i18n/catalogue.js'
import type { Reader } from '../i18n/reader.js'
import type { MailLayoutProps } from '../mail/notification.js'
import type { Model } from '../model-actions/model.js'
import type { Region } from '../regions/region.js'
import type { Context } from '../request/context.js'
import type { UpgradeSteps } from '../schema/upgrader.js'
import type { CurrentUser, UserResolver } from '../session/user.js'
import type { Awaitable } from '../support/awaitable.js'
import { callSite, checkKeys, UsageError } from '../support/errors.js'
import type { LayoutClass } from '../view/layout.js'
import type { PageComponent, PageModule } from '../view/page.js'
import type { AppHandle } from './handle.js'

type Named = ReadonlyArray<{ readonly name: string }>

/** Seeds a new database, once. `user` is the bootstrap user. The default export of `src/bootstrap.ts`. */
export type Bootstrap = (user: CurrentUser, app: AppHandle) => unknown

/** What a plugin brings. Wherever the app defines the same thing, the app's wins. */
export interface Plugin {
  name: string
  /** Plugins that load ahead of this one. One of the same name in the app's configuration is used in their place. */
  requires?: readonly Plugin[]
  dispatcher?: Dispatcher
  /** Pages by path, each as its module: `import * as login from './login.js'`. */
  pages?: Record<string, PageModule>
  /** Regions by path. */
  regions?: Record<string, Pick<Region, 'definition'>>
  actions?: Named
  /** Actions that follow from the app's models, whoever has declared those. They outrank `actions`. */
  modelActions?(model: (name: string) => Model): Named
  models?: Named
  notifications?: Named
  jobs?: Named
  /** The default layout of an app that has none. */
  layout?: LayoutClass
  /** It is always given `reader`. Code that calls another plugin's layout may leave that out. */
  mailLayout?(props: MailLayoutProps, reader?: Reader): ComponentChildren
  /** A static root, usually `new URL('./public', import.meta.url)`. */
  publicDir?: URL
  /** A folder of PO files, usually `new URL('./locales', import.meta.url)`. */
  localesDir?: URL
  /** A folder whose `pages/` and `layouts/` hold the TSX that `jifty adopt` copies. */
  sourceDir?: URL
  upgrade?: UpgradeSteps
  bootstrap?: Bootstrap
  /** Asked ahead of the app's own resolver. */
  currentUser?: UserResolver
  /** Runs once, when the app has loaded and its database is ready. */
  init?(app: AppHandle): unknown
  /** Runs once, when the app stops: after its requests and jobs, and before its database closes. */
  shutdown?(app: AppHandle): unknown
  /** Brings the user who enqueued a job up to date. Nothing means that they no longer exist. */
  jobUser?(app: AppHandle, user: CurrentUser): Awaitable<CurrentUser | undefined>
  /** In an app of several languages, finds whom a mail is for. */
  userWithAddress?(app: AppHandle, address: string): Awaitable<CurrentUser | undefined>
  /** Stores the language that `ctx.user` has chosen in the switcher. */
  saveLanguage?(ctx: Context, language: string): unknown
  /** Runs at the start of each request that is not for a file, before the user is known. */
  newRequest?(ctx: Context): unknown
  /** Express middleware around the whole app. The last plugin's is the outermost. */
  wrap?: RequestHandler
  /** Rendered in the layout's salutation. */
  salutation?: PageComponent
  /** Rendered in the layout's detritus. */
  detritus?: PageComponent
  /** Rendered at the end of the body. */
  bodyEnd?: PageComponent
}

const KEYS =
  `name requires dispatcher pages regions actions modelActions models notifications jobs layout mailLayout publicDir sourceDir upgrade
  localesDir userWithAddress saveLanguage bootstrap currentUser jobUser init shutdown newRequest wrap salutation detritus bodyEnd`.split(
    /\s+/,
  )

/** Describes a plugin. For options, export a function that takes them and returns this. */
export function definePlugin(plugin: Plugin): Plugin {
  const place = `definePlugin() at ${callSite()}`
  checkKeys(plugin, KEYS, place)
  if (!plugin.name) throw new UsageError(`${place} needs a name.`)
  if (plugin.dispatcher && !(plugin.dispatcher instanceof Dispatcher))
    throw new UsageError(`${place} needs its rules wrapped in dispatcher(…).`)
  return plugin
}

export const poFilesOf = (plugins: readonly Plugin[]): PoFiles[] =>
  plugins.flatMap(({ localesDir }) => (localesDir ? [readPoFiles(resolve(fileURLToPath(localesDir)))] : []))

/** The listed plugins, each after those that it requires. */
export function orderPlugins(listed: readonly Plugin[]): Plugin[] {
  for (const [index, plugin] of listed.entries()) {
    if (typeof plugin !== 'object' || !plugin?.name)
      throw new UsageError(`Plugin ${index + 1} in jifty.config.ts is no plugin. If it is a function, call it.`)
    if (listed.findIndex(({ name }) => name === plugin.name) < index)
      throw new UsageError(`The plugin ${plugin.name} is in jifty.config.ts twice. Remove one.`)
  }
  const ordered = new Map<string, Plugin>()
  const add = (wanted: Plugin, chain: string[]): void => {
    const plugin = listed.find(({ name }) => name === wanted.name) ?? wanted
    if (chain.includes(plugin.name))
      throw new UsageError(`Plugins require each other in a circle: ${[...chain, plugin.name].join(' → ')}.`)
    for (const required of plugin.requires ?? []) add(required, [...chain, plugin.name])
    if (!ordered.has(plugin.name)) ordered.set(plugin.name, plugin)
  }
  for (const plugin of listed) add(plugin, [])
  return [...ordered.values()]
}
