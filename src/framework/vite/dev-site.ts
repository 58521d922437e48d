import { posix } from 'node:path'
import { createServerModuleRunner, type ViteDevServer } from 'vite'
import type { ModuleRunner } from 'vite/module-runner'
import { isServerFile, ROLES, type Site } from '../app/site.js'
import { encodePath } from '../http/path.js'
import { readAppPoFiles } from '../i18n/catalogue.js'
import { DEV_CLIENT, findAppFiles, RUNTIME_FILES, stylesheetsBelow } from './app-files.js'
import { CheckingEvaluator } from './checked-imports.js'
import { renderErrorPage, renderErrorReport } from './dev-error.js'
import { idServedAt, servedPathOf, VITE_CLIENT, VITE_PREFIX } from './paths.js'

export function createRunner(server: ViteDevServer): ModuleRunner {
  // A runner that closes puts this back as it found it, and on a restart the old one closes after the new has begun.
  process.setSourceMapsEnabled(true)
  // The app's own line may lie below more than ten of the framework's.
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, 40)
  // Without HMR, an import asks Vite whether the module changed and runs it again only then.
  return createServerModuleRunner(server.environments.ssr, {
    hmr: false,
    sourcemapInterceptor: 'node',
    evaluator: new CheckingEvaluator(server.config.root),
  })
}

/** The app's source as it is on disk now. */
export function createDevSite(server: ViteDevServer, runner: ModuleRunner): Site {
  const { root } = server.config
  const graph = server.environments.ssr.moduleGraph
  const all = findAppFiles(server.config)
  const urlOf = (id: string): string => VITE_PREFIX + encodePath(servedPathOf(root, id))
  const importsOf = (id: string): string[] =>
    [...(graph.getModuleById(id)?.importedModules ?? [])].flatMap((module) => module.id ?? [])
  return {
    root,
    files: all.filter(isServerFile),
    load: (file) => runner.import(posix.join(root, file)),
    stylesOf: (file) => stylesheetsBelow(posix.join(root, file), importsOf).map((id) => `${urlOf(id)}?direct`),
    scriptUrl(file) {
      const id = all.includes(file) ? posix.join(root, file) : RUNTIME_FILES.get(file)
      return id && urlOf(id)
    },
    assetUrl: (file) => (server.config.assetsInclude(file) ? urlOf(posix.join(root, file)) : undefined),
    fileOf: (component) =>
      all.find(
        (file) =>
          ROLES.page.test(file) &&
          runner.evaluatedModules.getModuleById(posix.join(root, file))?.exports?.default === component,
      ),
    catalogues: () => readAppPoFiles(root),
    builtFiles: new Map(),
    dev: {
      scripts: [VITE_CLIENT, urlOf(DEV_CLIENT)],
      styleId(url) {
        if (!url.startsWith(VITE_PREFIX)) return undefined
        const file = decodeURIComponent(url.slice(VITE_PREFIX.length).replace(/\?direct$/, ''))
        return idServedAt(root, file)
      },
      errorPage: (error) => renderErrorPage(error, root),
      errorReport: (error) => renderErrorReport(error, root),
    },
  }
}
