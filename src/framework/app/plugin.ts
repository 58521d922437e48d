import { Dispatcher } from '../dispatcher/rules.js'
import { callSite, checkKeys, UsageError } from '../http/errors.js'
import type { Region } from '../regions/region.js'
import type { UserResolver } from '../session/user.js'
import type { LayoutClass } from '../view/layout.js'
import type { PageComponent, PageModule } from '../view/page.js'

/** What a plugin brings. Wherever the app defines the same thing, the app's wins. */
export interface Plugin {
  name: string
  dispatcher?: Dispatcher
  /** Pages by path, each as its module: `import * as login from './login.js'`. */
  pages?: Record<string, PageModule>
  /** The default layout of an app that has none. */
  layout?: LayoutClass
  /** A static root, usually `new URL('./public', import.meta.url)`. */
  publicDir?: URL
  actions?: ReadonlyArray<{ readonly name: string; readonly fields: object }>
  /** Regions by path. */
  regions?: Record<string, Pick<Region, 'definition'>>
  /** Asked ahead of the app's own resolver. */
  currentUser?: UserResolver
  /** Rendered in the layout's salutation. */
  salutation?: PageComponent
  /** Rendered in the layout's detritus. */
  detritus?: PageComponent
  /** Rendered at the end of the body. */
  bodyEnd?: PageComponent
}

const KEYS = [
  'name',
  'dispatcher',
  'pages',
  'layout',
  'publicDir',
  'actions',
  'regions',
  'currentUser',
  'salutation',
  'detritus',
  'bodyEnd',
] satisfies Array<keyof Plugin>

/** Describes a plugin. For options, export a function that takes them and returns this. */
export function definePlugin(plugin: Plugin): Plugin {
  const place = `definePlugin() at ${callSite()}`
  checkKeys(plugin, KEYS, place)
  if (!plugin.name) throw new UsageError(`${place} needs a name.`)
  if (plugin.dispatcher && !(plugin.dispatcher instanceof Dispatcher)) {
    throw new UsageError(`${place} needs its rules wrapped in dispatcher(…).`)
  }
  return plugin
}
