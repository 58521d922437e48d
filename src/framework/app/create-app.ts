import { resolve } from 'node:path'
import type { Express } from 'express'
import type { Cas } from '../assets/cas.js'
import { hasUrl } from '../view/page-index.js'
import { App, loadAppModules, settingsOf } from './app.js'
import { loadBuiltSite } from './built-site.js'
import { createExpressApp } from './express-app.js'
import { Services } from './services.js'
import { loadPage } from './show-page.js'

/** A built app, ready to answer requests. */
export interface JiftyApp {
  /** An Express app: mount it in yours, or call its `listen`. */
  readonly handler: Express
  readonly cas: Cas
  /** Waits for `after` rules and closes the stores. */
  close(): Promise<void>
}

export async function openBuiltApp(root: string): Promise<App> {
  const site = await loadBuiltSite(resolve(root))
  const modules = await loadAppModules(site)
  const app = new App(site, modules, new Services(settingsOf(site, modules), false))
  for (const [path, entry] of app.pages.list()) if (hasUrl(path)) await loadPage(entry)
  await app.services.runChores()
  return app
}

/** Loads what `jifty build` made in `root`, the current folder by default. */
export async function createApp({ root = '.' }: { root?: string } = {}): Promise<JiftyApp> {
  const app = await openBuiltApp(root)
  return { handler: createExpressApp(app), cas: app.services.cas, close: () => app.services.close() }
}
