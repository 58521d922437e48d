import { join, posix } from 'node:path'
import { isCSSRequest, type Plugin, type RenderBuiltAssetUrl, type Rolldown } from 'vite'
import type { BuildManifest } from '../app/built-site.js'
import { isServerFile, ROLES } from '../app/site.js'
import { BUILT_PREFIX } from '../assets/built-assets.js'
import { filesIn } from '../support/files.js'
import { findAppFiles, RUNTIME_FILES, stylesheetsBelow } from './app-files.js'
import { STAGING_FOLDER } from './install-build.js'
import { isFileId } from './paths.js'

const ASSETS_DIR = BUILT_PREFIX.slice(1, -1)
const VIKE_BROWSER_FILE = /^entries\/(?:entry-server-routing|jifty-build)\./

const assetName = (fileName: string): string => posix.relative(ASSETS_DIR, fileName)

/** The base path is known only when the app runs, so built files refer to each other by relative URLs. */
const renderBuiltUrl: RenderBuiltAssetUrl = (file, { ssr, hostType }) => {
  // Vike puts stylesheets and what they refer to in one folder.
  if (hostType === 'css') return `./${posix.basename(file)}`
  return ssr ? `/${file}` : { relative: true }
}

function stylesheetFiles(bundle: Rolldown.OutputBundle): Map<string, string[]> {
  const files = new Map<string, string[]>()
  for (const chunk of Object.values(bundle)) {
    if (chunk.type !== 'chunk') continue
    const names = [...(chunk.viteMetadata?.importedCss ?? [])].map(assetName)
    for (const id of chunk.moduleIds) if (isCSSRequest(id)) files.set(id, names)
  }
  return files
}

function assetSources(bundle: Rolldown.OutputBundle): Record<string, string> {
  const assets = Object.values(bundle).filter((output) => output.type === 'asset')
  return Object.fromEntries(
    assets.flatMap(({ originalFileNames, fileName }) => originalFileNames.map((file) => [file, assetName(fileName)])),
  )
}

/** Makes each of the app's files an entry, and notes its chunk and stylesheets in the manifest. */
export function entriesPlugin(manifest: BuildManifest): Plugin {
  const entries = new Map<string, string>()
  return {
    name: 'jifty:entries',
    config: () => ({
      build: { outDir: STAGING_FOLDER, assetsDir: ASSETS_DIR, reportCompressedSize: false },
      environments: { ssr: { build: { sourcemap: true } } },
      experimental: { renderBuiltUrl },
      vitePluginServerEntry: { disableAutoImport: true },
    }),
    resolveId: {
      // Only Vike's own server entry imports this. It is never run, and the app may not be able to resolve Vike.
      filter: { id: /^vike\/__internal$/ },
      handler: (id) => ({ id, external: true }),
    },
    outputOptions(options) {
      // With this extension the chunks are modules whatever the project's package.json says.
      return this.environment.name === 'ssr' ? { ...options, chunkFileNames: 'chunks/[name]-[hash].mjs' } : undefined
    },
    buildStart() {
      const { root, consumer } = this.environment.config
      entries.clear()
      for (const [name, id] of consumer === 'client' ? RUNTIME_FILES : []) {
        entries.set(name, this.emitFile({ type: 'chunk', id, preserveSignature: 'allow-extension' }))
      }
      for (const file of findAppFiles(this.environment.getTopLevelConfig()).filter(
        (name) => isServerFile(name) === (consumer === 'server'),
      )) {
        entries.set(
          file,
          this.emitFile({ type: 'chunk', id: posix.join(root, file), preserveSignature: 'allow-extension' }),
        )
      }
    },
    async resolveDynamicImport(specifier, importer) {
      if (this.environment.config.consumer !== 'server' || !isFileId(importer)) return
      // Vike collects the stylesheets and images of entries only.
      const target = await this.resolve(specifier, importer)
      if (target && !target.external) this.emitFile({ type: 'chunk', id: target.id })
    },
    generateBundle: {
      // Ahead of Vite, which drops the chunks that hold only CSS.
      order: 'pre',
      handler(_options, bundle) {
        const { root, consumer } = this.environment.config
        const filesOf = stylesheetFiles(bundle)
        if (consumer === 'client') manifest.sources = assetSources(bundle)
        for (const [file, reference] of entries) {
          // What a script imports later brings its own stylesheets. What is rendered on the server cannot wait for that.
          const importsOf = (id: string): string[] => {
            const { importedIds = [], dynamicallyImportedIds = [] } = this.getModuleInfo(id) ?? {}
            return [...importedIds, ...(ROLES.script.test(file) ? [] : dynamicallyImportedIds)]
          }
          if (consumer === 'server') manifest.modules[file] = this.getFileName(reference)
          else manifest.scripts[file] = assetName(this.getFileName(reference))
          const styles = stylesheetsBelow(posix.join(root, file), importsOf).flatMap((id) => filesOf.get(id) ?? [])
          if (styles.length > 0) manifest.styles[file] = [...new Set(styles)]
        }
      },
    },
  }
}

/** The names of the built files that browsers may ask for. */
export function listAssets(root: string): string[] {
  return filesIn(join(root, STAGING_FOLDER, 'client', ASSETS_DIR)).filter((name) => !VIKE_BROWSER_FILE.test(name))
}
