import type { ComponentChildren } from 'preact'
import type { Context } from '../http/context.js'
import type { LayoutClass } from './layout.js'

/** What every page receives. */
export interface PageProps {
  ctx: Context
}

/** What `_404.tsx` and the other error pages receive. */
export interface ErrorPageProps extends PageProps {
  status: number
  /** Safe to show: it never holds the details of a crash. */
  message: string
}

/** A page's `meta` export. Layouts read it, your own keys included, as `this.meta`. */
export interface PageMeta {
  title?: string
  /** Another layout than the default, or `false` for none. */
  layout?: LayoutClass | false
  [key: string]: unknown
}

export type PageComponent<Props = PageProps> = (props: Props) => ComponentChildren

export interface PageModule {
  default: PageComponent<never>
  meta?: PageMeta
}

type OwnProps<Props> = Omit<Props, 'ctx'>

declare module '../http/context.js' {
  interface Context {
    /** Shows a page by its path, which is relative to the enclosing `under`. With no path, shows this path's own. */
    show(path?: string): never
    /** Shows a component as the page. It receives `ctx` beside these props. */
    show<Props>(
      page: PageComponent<Props>,
      ...props: Record<never, never> extends OwnProps<Props> ? [props?: OwnProps<Props>] : [props: OwnProps<Props>]
    ): never
  }
  interface InnerContext {
    /** The URL for a file that the head links to. */
    linkedUrl(url: string): string
    /** The URL of a bundled browser entry, without the base path. */
    scriptUrl(file: string): string
    /** A prefix for ids that nothing else in the page has. */
    uniqueId(): string
  }
  interface Outcomes {
    /** With no page, the path's own. */
    show: { page?: string | PageComponent<never>; props?: object }
  }
}
