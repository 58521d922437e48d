import { resolve } from 'node:path'
import type { Express } from 'express'
import { waitAtMost } from '../support/deadline.js'
import { UsageError } from '../support/errors.js'
import { hasUrl } from '../view/page-index.js'
import { App, loadAppModules, settingsOf } from './app.js'
import { loadBuiltSite } from './built-site.js'
import { createExpressApp } from './express-app.js'
import type { AppHandle } from './handle.js'
import { Services } from './services.js'
import { loadPage } from './show-page.js'

const CHORES_SECONDS = 0.25

/** A built app, ready to answer requests. */
export interface JiftyApp extends AppHandle {
  /** An Express app: mount it in yours, or call its `listen`. */
  readonly handler: Express

  /** Waits for `after` rules and closes the stores. */
  close(): Promise<void>
}

export async function openBuiltApp(root: string): Promise<App> {
  const site = await loadBuiltSite(resolve(root))
  const modules = await loadAppModules(site)
  const app = new App(site, modules, new Services(settingsOf(site, modules), false))
  for (const [path, entry] of app.pages.list()) if (hasUrl(path)) await loadPage(entry)
  const { mail, origin } = app.settings
  if (mail.url && !origin)
    throw new UsageError('Links in mail need the site’s address. Set JIFTY_ORIGIN, like https://example.com.')
  await app.start(false)
  const chores = app.services.runChores()
  app.services.track(chores)
  // They are usually done by then, and a silent store or a long writer must not keep the app from listening.
  await waitAtMost(CHORES_SECONDS, chores)
  return app
}

/** Loads what `jifty build` made in `root`, the current folder by default. */
export async function createApp({ root = '.' }: { root?: string } = {}): Promise<JiftyApp> {
  const app = await openBuiltApp(root)
  return { ...app.handle, handler: createExpressApp(app), close: () => app.services.close() }
}
