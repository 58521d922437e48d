import { withoutFinalSlash } from '../http/path.js'
import { UsageError } from '../support/errors.js'
import type { PageModule } from './page.js'

export interface PageEntry {
  /** The file, from the project's root, or the plugin that brings the page. */
  source: string
  load(): PageModule | Promise<PageModule>
}

/** `blog/index` answers `/blog`. */
function pathOf(name: string): string {
  return withoutFinalSlash(`/${name.normalize('NFC')}`.replace(/^\/+/, '/').replace(/\/index$/, '/'))
}

export function hasUrl(path: string): boolean {
  return !/\/(?!__jifty\/)[_.]/.test(path)
}

/** Every page by its path. */
export class PageIndex {
  readonly #entries = new Map<string, PageEntry>()

  /** Adds the pages of one owner. Those of an owner added earlier win. */
  addAll(pages: Iterable<[name: string, entry: PageEntry]>): void {
    const added = new Map<string, PageEntry>()
    for (const [name, entry] of pages) {
      const path = pathOf(name)
      if (/\/\[[^/]+\](?:\/|$)/.test(path))
        throw new UsageError(
          `${entry.source} cannot stand for many URLs. Start its name with _, and show it from a rule such as on('/posts/*', …).`,
        )
      const rival = added.get(path)
      if (rival) throw new UsageError(`${rival.source} and ${entry.source} both answer ${path}. Remove or rename one.`)
      added.set(path, entry)
      if (!this.#entries.has(path)) this.#entries.set(path, entry)
    }
  }

  /** The page that a visitor's path leads to. `/x/index` leads nowhere, so that a guard on `/x` has no back door. */
  byUrl(path: string): PageEntry | undefined {
    return hasUrl(path) ? this.#entries.get(withoutFinalSlash(path)) : undefined
  }

  /** Any page, for rules to show. */
  byName(name: string): PageEntry | undefined {
    return this.#entries.get(pathOf(name))
  }

  /** A page answers with and without a final slash, so guards are tried against both. */
  spellings(path: string): string[] {
    return path.endsWith('/') || !this.byUrl(path) ? [path] : [path, `${path}/`]
  }

  list(): Array<[path: string, entry: PageEntry]> {
    return [...this.#entries].sort(([a], [b]) => (a < b ? -1 : 1))
  }
}
