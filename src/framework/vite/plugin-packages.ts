import { dirname } from 'node:path'
import { findDepPkgJsonPath } from 'vitefu'
import { readPackageJson } from '../app/package-json.js'

/** The app's dependencies that use one of these packages, and theirs in turn. vitefu's own crawler fails on a byte order mark. */
export async function findPackagesUsing(root: string, used: readonly string[]): Promise<string[]> {
  const found = new Set<string>()
  async function crawl(folder: string, names: Record<string, string>): Promise<void> {
    for (const name of Object.keys(names)) {
      const file = used.includes(name) || found.has(name) ? undefined : await findDepPkgJsonPath(name, folder)
      if (!file) continue
      const manifest = readPackageJson(dirname(file))
      const needs = { ...manifest.dependencies, ...manifest.peerDependencies }
      // Vite cannot run CommonJS on the server, so such a library of React's is left to Node.
      const isModule = 'module' in manifest || Reflect.get(manifest, 'type') === 'module'
      if (!used.some((wanted) => wanted in needs && (isModule || wanted === 'jifty-ts'))) continue
      found.add(name)
      await crawl(dirname(file), needs)
    }
  }
  const { dependencies, devDependencies } = readPackageJson(root)
  await crawl(root, { ...dependencies, ...devDependencies })
  return [...found]
}
