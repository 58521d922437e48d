import type { ComponentChildren } from 'preact'
import type { Context } from '../request/context.js'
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
