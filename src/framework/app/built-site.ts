import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { BUILT_PREFIX } from '../assets/built-assets.js'
import { UsageError } from '../support/errors.js'
import { type Module, ROLES, type Site } from './site.js'

/** `dist/jifty.json`. Browser files are named from `dist/client/__jifty/assets`. */
export interface BuildManifest {
  /** The chunk in `dist/server` for each source file. */
  modules: Record<string, string>
  /** The same for the files that `jifty run` can run. None is loaded until then. */
  commands?: Record<string, string>
  styles: Record<string, string[]>
  scripts: Record<string, string>
  /** The built file for each source file that browser code refers to. */
  sources?: Record<string, string>
  assets: string[]
  /** The content of each PO file, in base64. */
  catalogues?: Record<string, string>
}

export const MANIFEST_FILE = 'dist/jifty.json'

/** Loads the whole build, so that a broken module stops the start and no request waits for a file. */
export async function loadBuiltSite(root: string): Promise<Site> {
  if (!existsSync(join(root, MANIFEST_FILE)))
    throw new UsageError(`There is no build in ${root}. Run \`jifty build\` first.`)
  const manifest: BuildManifest = JSON.parse(await readFile(join(root, MANIFEST_FILE), 'utf8'))
  const importChunk = (chunk: string): Promise<Module> => import(pathToFileURL(join(root, 'dist/server', chunk)).href)
  const modules = new Map<string, Module>()
  const pageFiles = new Map<unknown, string>()
  for (const [file, chunk] of Object.entries(manifest.modules)) {
    const module = await importChunk(chunk)
    modules.set(file, module)
    if (ROLES.page.test(file)) pageFiles.set(module.default, file)
  }
  const builtFiles = new Map<string, Buffer>()
  for (const name of manifest.assets)
    builtFiles.set(name, await readFile(join(root, 'dist/client', BUILT_PREFIX, name)))
  const styles = new Map(
    Object.entries(manifest.styles).map(([file, names]) => [file, names.map((name) => BUILT_PREFIX + name)]),
  )
  const sources = new Map(Object.entries(manifest.sources ?? {}).map(([file, name]) => [file, BUILT_PREFIX + name]))
  return {
    root,
    files: [...modules.keys()],
    load: (file) => modules.get(file) as Module,
    commands: new Map(Object.entries(manifest.commands ?? {}).map(([file, chunk]) => [file, () => importChunk(chunk)])),
    stylesOf: (file) => styles.get(file) ?? [],
    scriptUrl: (file) => (Object.hasOwn(manifest.scripts, file) ? BUILT_PREFIX + manifest.scripts[file] : undefined),
    assetUrl: (file) => sources.get(file),
    fileOf: (component) => pageFiles.get(component),
    catalogues: () =>
      new Map(
        Object.entries(manifest.catalogues ?? {}).map(([file, content]) => [file, Buffer.from(content, 'base64')]),
      ),
    builtFiles,
  }
}
