import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { withBase } from '../html/base-path.js'
import { RawHtml, raw, scriptJson } from '../html/escape.js'
import { Mark } from '../html/output.js'
import { RequiredAsset } from './required-assets.js'
import { CurrentRequest, useInnerCtx } from './use-ctx.js'

type Attributes = Record<string, string | number | boolean | undefined>
type DataAttributes = { [name: `data-${string}`]: string | undefined }
type Text = string | number | false | null | undefined | readonly Text[]

/** The attributes of a `<link>`, as `<HeadLink>` takes them and a layout gets them. */
export interface HeadLinkProps extends DataAttributes {
  rel?: string
  rev?: string
  /** A path in this app, an imported file or a full URL. */
  href: string
  type?: string
  title?: string
  hreflang?: string
  media?: string
  sizes?: string
  as?: string
  color?: string
  crossorigin?: 'anonymous' | 'use-credentials'
  integrity?: string
  fetchpriority?: 'high' | 'low' | 'auto'
}

interface HeadMetaProps extends DataAttributes {
  name?: string
  property?: string
  'http-equiv'?: string
  media?: string
  content: string
}

interface HeadScriptProps extends DataAttributes {
  /** A file in `/src/scripts/`, which is bundled; a path in this app; or a full URL. */
  src?: string
  /** `module` by default. */
  type?: string
  id?: string
  async?: boolean
  defer?: boolean
  crossorigin?: 'anonymous' | 'use-credentials'
  integrity?: string
  /** Data for a script of a JSON type. */
  json?: unknown
  /** Inline code, as `raw(code)`. The page's CSP allows it by hash. */
  children?: RawHtml
}

/** Present inside the page's own content, and absent in the layout around it. */
export const PageContent = createContext<{ renderLinkInPage(link: HeadLinkProps): ComponentChildren } | undefined>(
  undefined,
)

export class HeadTag extends Mark {
  constructor(
    readonly tag: 'title' | 'link' | 'meta' | 'script',
    /** Tags with one identity collapse into one. */
    readonly identity: string,
    readonly fromPage: boolean,
    readonly attributes: Attributes,
    readonly text = '',
  ) {
    super()
  }
}

const ONE_LINK_EACH = /^(?:canonical|manifest|prev|next)$/
const REPEATABLE_META = /^(?:og:(?:image|video|audio|locale:alternate)|article:(?:tag|author)|citation_)/

/** A region that changes has to know whether the head changes with it. */
function useHeadTag(tag: HeadTag['tag'], identity: string, attributes: Attributes, text?: string): HeadTag {
  const made = new HeadTag(tag, identity, useContext(PageContent) !== undefined, attributes, text)
  useContext(CurrentRequest)?.headTags?.push(JSON.stringify([identity, attributes, text]))
  return made
}

function textOf(children: unknown): string {
  if (Array.isArray(children)) return children.map(textOf).join('')
  if (children == null || typeof children === 'boolean') return ''
  if (typeof children === 'object')
    throw new Error('<Title> holds text only. Override renderTitleInPage to add markup.')
  return String(children)
}

/** Sets the page's title, in the tab and as its heading. The last one in document order wins. */
export function Title({ children }: { children?: Text }): ComponentChildren {
  return useHeadTag('title', 'title', {}, textOf(children))
}

/** Adds a `<link>` to the head, from any depth. */
export function HeadLink(props: HeadLinkProps): ComponentChildren {
  const page = useContext(PageContent)
  const link = { ...props, href: useInnerCtx().linkedUrl(props.href) }
  const { rel = '', rev, href, hreflang, media, sizes } = link
  const identity = ONE_LINK_EACH.test(rel) ? rel : JSON.stringify([rel, rev, href, hreflang, media, sizes])
  return [useHeadTag('link', `link ${identity}`, link as Attributes), page?.renderLinkInPage(link)]
}

/** Adds a `<meta>` to the head, from any depth. It replaces an earlier one of the same name. */
export function HeadMeta(props: HeadMetaProps): ComponentChildren {
  const name = (props.name ?? props.property ?? props['http-equiv'] ?? '').toLowerCase()
  const identity = `meta ${name} ${props.media ?? ''}${REPEATABLE_META.test(name) ? props.content : ''}`
  return useHeadTag('meta', identity, { ...props })
}

/** Adds a `<script>` to the head, from any depth, once however often it is asked for. */
export function HeadScript({ json, children, ...attributes }: HeadScriptProps): ComponentChildren {
  const ctx = useInnerCtx()
  if (children !== undefined && (!(children instanceof RawHtml) || /<\/script|<!--/i.test(children.html))) {
    throw new Error(
      'Give <HeadScript> inline code as raw(code), without "</script" or "<!--" in it, and data as json={…}.',
    )
  }
  const text = withBase(json === undefined ? (children?.html ?? '') : scriptJson(json), ctx.base)
  const src = attributes.src && ctx.linkedUrl(attributes.src)
  const type = attributes.type ?? (json === undefined ? 'module' : 'application/json')
  const identity = `script ${attributes.id ?? src ?? text}`
  const tag = useHeadTag('script', identity, { ...attributes, type, src }, text)
  return [tag, attributes.src?.startsWith('/src/scripts/') && new RequiredAsset('styles', attributes.src.slice(1))]
}

/** The tags that survive, in document order. The page's beat the layout's, and later ones beat earlier ones. */
export function collectHead(marks: readonly Mark[]): HeadTag[] {
  if (marks.length === 0) return []
  const winners = new Map<string, HeadTag>()
  for (const mark of marks) {
    if (mark instanceof HeadTag && (mark.fromPage || !winners.get(mark.identity)?.fromPage))
      winners.set(mark.identity, mark)
  }
  return [...winners.values()]
}

export function renderTags(tags: readonly HeadTag[], kind: 'meta' | 'link' | 'script'): ComponentChildren {
  const Tag = kind as 'script'
  return tags.filter(({ tag }) => tag === kind).map(({ attributes, text }) => <Tag {...attributes}>{raw(text)}</Tag>)
}
