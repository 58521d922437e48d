import { FRAMEWORK_PREFIX } from '../html/base-path.js'
import { withoutFinalSlash } from '../http/path.js'
import {
  faultIn,
  matchSegments,
  namesIn,
  type Params,
  paramsFrom,
  type Segment,
  segmentsOf,
} from '../http/path-shape.js'
import { UsageError } from '../support/errors.js'
import type { PageModule } from './page.js'
import { PageTree } from './page-tree.js'

export interface PageEntry {
  /** The file, from the project's root, or the plugin that brings the page. */
  source: string
  load(): PageModule | Promise<PageModule>
  /** What the path that led to it gave for its parameters, if it has any. */
  params?: Params
}

/** `blog/index` answers `/blog`. */
export function pathOf(name: string): string {
  return withoutFinalSlash(`/${name.normalize('NFC')}`.replace(/^\/+/, '/').replace(/\/index$/, '/'))
}

export function hasUrl(path: string): boolean {
  return !/\/(?!__jifty\/)[_.]/.test(path)
}

function shapeOf(path: string, source: string): Segment[] {
  const shape = segmentsOf(path).map((text): Segment => {
    const rest = /^\[\.\.\.([A-Za-z_][\w-]*)\]$/.exec(text)?.[1]
    if (rest) return { name: rest, isRest: true }
    const [, prefix = '', name, suffix = ''] = /^([^[\]]*)\[([A-Za-z_][\w-]*)\]([^[\]]*)$/.exec(text) ?? []
    if (name) return { name, prefix, suffix }
    if (!/^\[.*\]$|\[\.\.\./.test(text)) return text
    throw new UsageError(`${source} cannot have ${text} in its path. Write [name], [name].xml or [...name].`)
  })
  const fault = faultIn(shape)
  if (fault) throw new UsageError(`${source} ${fault}`)
  return shape
}

/** Every page by its path. */
export class PageIndex {
  readonly #entries = new Map<string, PageEntry>()
  readonly #plain = new Map<string, PageEntry>()
  readonly #withParams = new PageTree<{ entry: PageEntry; shape: Segment[] }>()

  /** Adds the pages of one owner. Those of an owner added earlier win. */
  addAll(pages: Iterable<[name: string, entry: PageEntry]>): void {
    const added = new Map<string, PageEntry>()
    for (const [name, entry] of pages) {
      const path = pathOf(name)
      const shape = hasUrl(path) ? shapeOf(path, entry.source) : undefined
      // What a parameter is called makes no difference to the URLs.
      const urls = shape ? JSON.stringify(shape, (key, value) => (key === 'name' ? undefined : value)) : path
      const rival = added.get(urls)
      if (rival) throw new UsageError(`${rival.source} and ${entry.source} both answer ${path}. Remove or rename one.`)
      added.set(urls, entry)
      if (this.#entries.has(path)) continue
      this.#entries.set(path, entry)
      if (shape && namesIn(shape).length > 0) this.#withParams.add(shape, { entry, shape })
      else if (shape) this.#plain.set(path, entry)
    }
  }

  /** The page that a visitor's path leads to. `/x/index` does not lead to `/x`, so that a guard there has no back door. */
  byUrl(path: string): PageEntry | undefined {
    const plain = this.#plain.get(withoutFinalSlash(path))
    if (plain) return plain
    const parts = segmentsOf(path)
    const { entry, shape = [] } = this.#withParams.find(parts) ?? {}
    // Below this prefix, only a page that names it answers.
    if (path.startsWith(FRAMEWORK_PREFIX) && shape[0] !== parts[0]) return undefined
    return entry && { ...entry, params: paramsFrom(namesIn(shape), matchSegments(shape, parts)?.values ?? []) }
  }

  /** The paths of the pages that need no parameter. */
  plainPaths(): string[] {
    return [...this.#plain.keys()]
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
