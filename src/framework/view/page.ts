import type { ComponentChildren } from 'preact'
import type { Context } from '../request/context.js'
import type { PageMeta } from './layout.js'

/** `Pick` carries over whether the key is optional, which lets `PageProps` stay an interface that apps can augment. */
type WithParams<Params> = Pick<[Params] extends [never] ? { params?: unknown } : { params: Params }, 'params'>

/** What every page receives. One such as `[slug].tsx` names its parameters: `PageProps<{ slug: string }>`. */
export interface PageProps<Params extends { [Name in keyof Params]: string } = never> extends WithParams<Params> {
  ctx: Context
}

/** What `_404.tsx` and the other error pages receive. */
export interface ErrorPageProps extends PageProps {
  status: number
  /** Safe to show: it never holds the details of a crash. */
  message: string
  /** Finds this request's lines in the log. */
  requestId?: string
}

export type PageComponent<Props = PageProps> = (props: Props) => ComponentChildren

export interface PageModule {
  default: PageComponent<never>
  meta?: PageMeta
}
