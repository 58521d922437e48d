import { readFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { findDepPkgJsonPath } from 'vitefu'

type Manifest = Partial<Record<'dependencies' | 'devDependencies' | 'peerDependencies', Record<string, string>>>

// Trimming drops a byte order mark, which npm accepts and vitefu's own crawler does not.
const readManifest = async (file: string): Promise<Manifest> => JSON.parse((await readFile(file, 'utf8')).trim())

/** The app's dependencies that use jifty-ts, and theirs in turn. */
export async function findPluginPackages(root: string): Promise<string[]> {
  const found = new Set<string>()
  async function crawl(folder: string, names: Record<string, string>): Promise<void> {
    for (const name of Object.keys(names)) {
      const file = name === 'jifty-ts' || found.has(name) ? undefined : await findDepPkgJsonPath(name, folder)
      const { dependencies, peerDependencies } = file ? await readManifest(file) : {}
      if (!file || !('jifty-ts' in { ...dependencies, ...peerDependencies })) continue
      found.add(name)
      await crawl(dirname(file), { ...dependencies, ...peerDependencies })
    }
  }
  const { dependencies, devDependencies } = await readManifest(join(root, 'package.json'))
  await crawl(root, { ...dependencies, ...devDependencies })
  return [...found]
}
