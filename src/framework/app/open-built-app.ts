import { resolve } from 'node:path'
import { UsageError } from '../support/errors.js'
import { loadPage } from '../view/load-page.js'
import { hasUrl } from '../view/page-index.js'
import { App, loadAppModules, settingsOf } from './app.js'
import { loadBuiltSite } from './built-site.js'
import type { Config } from './config.js'
import { Services } from './services.js'

/** It touches no database yet. */
export async function loadBuiltApp(root: string, overrides?: Config): Promise<App> {
  const site = await loadBuiltSite(resolve(root))
  const modules = await loadAppModules(site)
  return new App(site, modules, new Services(settingsOf(site, modules, overrides), false))
}

export async function openBuiltApp(root: string, overrides?: Config): Promise<App> {
  const app = await loadBuiltApp(root, overrides)
  for (const [path, entry] of app.pages.list()) if (hasUrl(path)) await loadPage(entry)
  const { mail, origin } = app.settings
  if (mail.url && !origin)
    throw new UsageError('Links in mail need the site’s address. Set JIFTY_ORIGIN, like https://example.com.')
  await app.start(false)
  await app.services.runChores()
  return app
}
