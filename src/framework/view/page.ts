import type { ComponentChildren } from 'preact'
import type { Context } from '../request/context.js'
import type { PageMeta } from './layout.js'

interface PlainPageProps {
  ctx: Context
}

interface ParameterPageProps<Params> extends PlainPageProps {
  /** The decoded parts of the path, by the names in the file's. */
  params: Params
}

/** What every page receives. One such as `[slug].tsx` names its parameters: `PageProps<{ slug: string }>`. */
export type PageProps<Params extends { [Name in keyof Params]: string } = never> = [Params] extends [never]
  ? PlainPageProps
  : ParameterPageProps<Params>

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
