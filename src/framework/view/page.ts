import type { ComponentChildren } from 'preact'
import type { Context } from '../request/context.js'
import type { PageMeta } from './layout.js'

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

export type PageComponent<Props = PageProps> = (props: Props) => ComponentChildren

export interface PageModule {
  default: PageComponent<never>
  meta?: PageMeta
}
