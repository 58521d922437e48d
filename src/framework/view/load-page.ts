import { lookup } from 'mime-types'
import type { Params } from '../http/path-shape.js'
import { type Awaitable, andThen } from '../support/awaitable.js'
import { UsageError } from '../support/errors.js'
import { asLayoutClass } from './check-layout.js'
import type { PageMeta } from './layout.js'
import type { PageComponent, PageModule } from './page.js'
import type { PageEntry } from './page-index.js'

export interface ChosenPage {
  component: PageComponent<never>
  meta: PageMeta
  /** The file whose stylesheets the page needs. */
  source?: string
  params?: Params
  /** Absent for HTML. */
  contentType?: string
}

export const NO_META: PageMeta = Object.freeze({})

export function loadPage(entry: PageEntry): Awaitable<ChosenPage> {
  return andThen(entry.load(), (module) => checkPage(entry, module))
}

/** `sitemap.xml.tsx` is XML. Other extensions mean nothing, as a page may be about `node.js`. */
function contentTypeOf(source: string, meta: PageMeta): string | undefined {
  const extension = meta.layout ? undefined : /\.(xml|rss|atom|txt)\.[jt]sx$/.exec(source)?.[1]
  return extension && `${lookup(extension)}; charset=utf-8`
}

function checkPage(entry: PageEntry, { default: component, meta = NO_META }: PageModule): ChosenPage {
  if (typeof component !== 'function') {
    throw new UsageError(
      `${entry.source} has no component as its default export. Add one, or start the file’s name with _ if it is no page.`,
    )
  }
  if ('layout' in meta && meta.layout !== false) asLayoutClass(meta.layout, `meta.layout in ${entry.source}`)
  return { component, meta, source: entry.source, params: entry.params, contentType: contentTypeOf(entry.source, meta) }
}
