import { dirname } from 'node:path'
import { findDepPkgJsonPath } from 'vitefu'
import { readPackageJson } from '../app/package-json.js'

/** The app's dependencies that use jifty-ts, and theirs in turn. vitefu's own crawler fails on a byte order mark. */
export async function findPluginPackages(root: string): Promise<string[]> {
  const found = new Set<string>()
  async function crawl(folder: string, names: Record<string, string>): Promise<void> {
    for (const name of Object.keys(names)) {
      const file = name === 'jifty-ts' || found.has(name) ? undefined : await findDepPkgJsonPath(name, folder)
      if (!file) continue
      const { dependencies, peerDependencies } = readPackageJson(dirname(file))
      const needs = { ...dependencies, ...peerDependencies }
      if (!('jifty-ts' in needs)) continue
      found.add(name)
      await crawl(dirname(file), needs)
    }
  }
  const { dependencies, devDependencies } = readPackageJson(root)
  await crawl(root, { ...dependencies, ...devDependencies })
  return [...found]
}
