import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isCSSRequest, normalizePath, type Plugin, searchForWorkspaceRoot, type ViteDevServer } from 'vite'
import { ROLES } from '../app/site.js'
import { STAGING_FOLDER } from './install-build.js'
import { LiveApp } from './live-app.js'
import { VITE_PREFIX } from './paths.js'
import { denyData, isData, viteDenyList } from './private-files.js'

const FRAMEWORK = fileURLToPath(new URL('..', import.meta.url))

/** An edit between a load and the watcher's start would be missed by both, and its `ready` event comes too early. */
const WATCHER_STARTS_MS = 2000

const BROWSER_PACKAGES = ['preact', 'devalue']

function folderOf(dependency: string): string {
  const entry = normalizePath(fileURLToPath(import.meta.resolve(dependency)))
  return entry.slice(0, entry.lastIndexOf(`/${dependency}/`) + dependency.length + 1)
}

/** Vite would print its own prefix as the site's address. */
function printAppUrls(server: ViteDevServer, live: LiveApp): void {
  const print = server.printUrls
  server.printUrls = () => {
    const { local = [], network = [] } = server.resolvedUrls ?? {}
    const toApp = (url: string): string => url.replace(VITE_PREFIX, `${live.base}/`)
    server.resolvedUrls = { local: local.map(toApp), network: network.map(toApp) }
    print()
  }
}

/** Jobs do not wait for a first request. An error is left for that request to show. */
function loadSoon({ httpServer }: ViteDevServer, live: LiveApp): void {
  const load = (): unknown => httpServer?.listening && live.load().catch(() => undefined)
  httpServer?.once('listening', () => setTimeout(load, WATCHER_STARTS_MS).unref())
}

export function devPlugin(): Plugin {
  let live: LiveApp | undefined
  return {
    name: 'jifty:dev',
    apply: 'serve',
    async config(config) {
      const root = normalizePath(resolve(config.root ?? '.'))
      const isOutput = (file: string): boolean =>
        ['dist', STAGING_FOLDER].some((name) => `${file}/`.startsWith(`${root}/${name}/`))
      const isUnwatched = (file: string): boolean => isOutput(file) || isData(root, live?.settings, file)
      return {
        base: VITE_PREFIX,
        server: {
          port: config.server?.port ?? 3000,
          // The app decides who may read its replies, as it does in production.
          cors: config.server?.cors ?? false,
          watch: config.server?.watch === null ? null : { ignored: [isUnwatched] },
          fs: {
            allow: [searchForWorkspaceRoot(root), FRAMEWORK, ...BROWSER_PACKAGES.map(folderOf)],
            deny: await viteDenyList(config),
          },
        },
        optimizeDeps: {
          entries: ['src/{scripts,islands}/**/*.{js,jsx,ts,tsx}'],
          // These are modules already. Bundling them when a page first needs one would reload that page.
          exclude: ['jifty-ts', ...BROWSER_PACKAGES],
        },
      }
    },
    async configureServer(server) {
      // Commands and tests open the app with no socket for a browser.
      const app = new LiveApp(server, {
        isServer: server.httpServer !== null,
        isInspected: server.config.server.ws !== false,
      })
      live = app
      loadSoon(server, app)
      printAppUrls(server, app)
      denyData(server.config, () => app.settings)
      server.middlewares.use((req, res, next) => {
        if (req.url?.startsWith(app.base + VITE_PREFIX)) req.url = req.url.slice(app.base.length)
        if (!req.url?.startsWith(VITE_PREFIX)) app.handle(req, res).catch(next)
        else if (app.settings) next()
        // A tab that was open before a restart asks for its files first.
        else Promise.allSettled([app.load()]).then(() => next())
      })
    },
    hotUpdate({ type, file, modules, server }) {
      if (isData(server.config.root, live?.settings, file)) return []
      const isServerModule = server.environments.ssr.moduleGraph.getModulesByFile(file) !== undefined
      if (this.environment.name === 'client')
        return isServerModule && !isCSSRequest(file) && modules.length === 0 ? [] : undefined
      const name = file.slice(server.config.root.length)
      const isJob = ROLES.job.test(name.slice(1))
      const isCatalogue = file.endsWith('.po')
      if (isCatalogue) live?.noteCatalogueChange()
      else live?.noteChange(type !== 'update' || isJob)
      if (isJob && server.httpServer) live?.load().catch(() => undefined)
      // Vite swaps a plain stylesheet in place. The class names of a CSS module are part of the page.
      const swapsInPlace = type === 'update' && isCSSRequest(file) && !file.includes('.module.')
      const isSource = isServerModule || isCatalogue || /^\/(?:src\/|public\/|jifty\.config)/.test(name)
      const isLoadedIsland =
        type === 'update' &&
        file.includes('/src/islands/') &&
        server.environments.client.moduleGraph.getModulesByFile(file)
      // A morph cannot fetch a file again, undo a script or change the page's headers.
      const needsReload = /^\/(?:public\/|src\/scripts\/|jifty\.config)/.test(name)
      if (isSource && !swapsInPlace && !isLoadedIsland)
        server.environments.client.hot.send(
          needsReload ? { type: 'full-reload' } : { type: 'custom', event: 'jifty:changed' },
        )
      return []
    },
    async closeBundle() {
      if (this.environment.name === 'ssr') await live?.close()
    },
  }
}
