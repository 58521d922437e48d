import { createReadStream, readdirSync, realpathSync, type Stats, statSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import { LRUCache } from 'lru-cache'
import { hasCode } from '../support/errors.js'
import { mediaTypeOf } from './media-type.js'
import type { Asset } from './send-asset.js'

export interface StaticFile {
  file: string
  stats: Stats
  /** The paths that reach this file: two or three for a folder's `index.html`. */
  spellings: string[]
  /** Whether the path names a folder but lacks its final slash. */
  needsSlash: boolean
}

interface Listing {
  /** From each name in form NFC to the entry's own path. */
  entries: Map<string, string>
  expires: number
}

const INDEX = 'index.html'

function isHidden(name: string): boolean {
  return name.startsWith('.') && name !== '.well-known'
}

function unlessMissing<T>(look: () => T): T | undefined {
  try {
    return look()
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES', 'ENAMETOOLONG')) return undefined
    throw error
  }
}

/**
 * Finds files in several roots. Paths are looked up in folder listings and never joined onto a root, so no spelling
 * can leave a root or, on a disk that ignores case, slip past a guard. A page request costs no system call.
 */
export class StaticRoots {
  readonly #listings = new LRUCache<string, Listing>({ max: 5000 })
  readonly #assets = new LRUCache<string, Asset>({ max: 5000 })

  #top = { names: new Set<string>(), expires: 0 }

  constructor(
    private readonly roots: readonly string[],
    private readonly listingLifeMs: number,
  ) {}

  find(path: string): StaticFile | undefined {
    const now = Date.now()
    const slash = path.indexOf('/', 1)
    if (!this.#topNames(now).has(path.slice(1, slash < 0 ? undefined : slash) || INDEX)) return undefined
    const names = path.split('/')
    const isFolder = path.endsWith('/')
    if (isFolder) names[names.length - 1] = INDEX
    for (const root of this.roots) {
      const entry = this.#descend(root, names, now)
      if (entry === undefined) continue
      const stats = unlessMissing(() => statSync(entry))
      const needsSlash = !isFolder && stats?.isDirectory() === true
      const file = needsSlash ? this.#list(entry, now).get(INDEX) : entry
      if (!stats || file === undefined || !(needsSlash || stats.isFile())) continue
      if (!this.#assets.has(versionOf(file, stats)) && !staysInside(root, file)) continue
      const own = needsSlash ? `${path}/${INDEX}` : names.join('/')
      const folder = own.endsWith(`/${INDEX}`) ? own.slice(0, -INDEX.length) : undefined
      const spellings = folder === undefined ? [path] : [...new Set([path, own, folder])]
      return { file, stats, spellings, needsSlash }
    }
    return undefined
  }

  async open({ file, stats }: StaticFile): Promise<Asset> {
    const version = versionOf(file, stats)
    let asset = this.#assets.get(version)
    if (asset === undefined) {
      asset = {
        version,
        tag: `${stats.size.toString(36)}-${Math.round(stats.mtimeMs * 1000).toString(36)}`,
        size: stats.size,
        type: await mediaTypeOf(file),
        lastModified: stats.mtime.toUTCString(),
        read: () => readFile(file),
        stream: (start, end) => createReadStream(file, { start, end }),
      }
      this.#assets.set(version, asset)
    }
    return asset
  }

  /** What the roots hold at the top, together, so that a page's path is turned away by one lookup. */
  #topNames(now: number): Set<string> {
    if (this.#top.expires <= now) {
      const names = new Set(this.roots.flatMap((root) => [...this.#list(root, now).keys()]))
      this.#top = { names, expires: this.#listings.get(this.roots[0] as string)?.expires ?? now }
    }
    return this.#top.names
  }

  #descend(root: string, names: readonly string[], now: number): string | undefined {
    let entry: string | undefined = root
    for (let depth = 1; depth < names.length && entry !== undefined; depth++) {
      entry = this.#list(entry, now).get(names[depth] as string)
    }
    return entry
  }

  #list(folder: string, now: number): Map<string, string> {
    const known = this.#listings.get(folder)
    if (known && known.expires > now) return known.entries
    const names = (unlessMissing(() => readdirSync(folder)) ?? []).filter((name) => !isHidden(name))
    const entries = new Map(names.map((name) => [name.normalize('NFC'), join(folder, name)]))
    this.#listings.set(folder, { entries, expires: now + this.listingLifeMs })
    return entries
  }
}

function versionOf(file: string, stats: Stats): string {
  return `${file} ${stats.ino} ${stats.size} ${stats.ctimeMs}`
}

/** A symbolic link may lead only to a file that the root would serve anyway. */
function staysInside(root: string, file: string): boolean {
  const inside = unlessMissing(() => relative(realpathSync(root), realpathSync(file)))
  return inside !== undefined && !inside.split(sep).some(isHidden) && !/^[a-z]:/i.test(inside)
}
