import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { createServer, type InlineConfig } from 'vite'

import { UsageError } from '../support/errors.js'
import { jifty } from './index.js'
import { LiveApp, type LiveOptions } from './live-app.js'

/** Vite's options for the app in a folder. An app with no Vite config gets the plugin anyway. */
export function viteOptions(folder: string): InlineConfig {
  const root = resolve(folder)
  if (!existsSync(join(root, 'package.json')))
    throw new UsageError(`${root} has no package.json. Run this in your app’s folder.`)
  const hasConfig = ['ts', 'js', 'mts', 'mjs'].some((extension) => existsSync(join(root, `vite.config.${extension}`)))
  return hasConfig ? { root } : { root, configFile: false, plugins: [jifty()] }
}

export interface SourceApp {
  live: LiveApp
  close(): Promise<void>
}

/** Opens an app from its source, with no port and no file watcher. */
export async function openFromSource(root: string, options?: LiveOptions): Promise<SourceApp> {
  const server = await createServer({
    ...viteOptions(root),
    logLevel: 'error',
    server: { middlewareMode: true, ws: false, watch: null },
    optimizeDeps: { noDiscovery: true },
  })
  const live = new LiveApp(server, options)
  const close = async (): Promise<void> => {
    await live.close()
    await server.close()
  }
  try {
    await live.load()
  } catch (error) {
    await close()
    throw error
  }
  return { live, close }
}
