import type { ComponentChildren } from 'preact'
import { useContext } from 'preact/hooks'
import { type Query, withQuery } from '../http/path.js'
import type { InnerContext, Outcome } from '../request/context.js'
import { EnclosingRegion, withoutRegionState } from '../view/region-scope.js'
import { EXTRAS, RUNTIME } from '../view/required-assets.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { planChange, type RegionChange } from './change.js'

interface ControlProps {
  id?: string
  class?: string
  'aria-label'?: string
  children?: ComponentChildren
}

interface RegionLinkProps extends RegionChange, ControlProps {
  /** A question to answer first, when JavaScript is on. */
  confirm?: string
  /** A key that follows the link while no field has the focus. */
  shortcut?: string
  /** The `Jifty.Effect` to run on the region. */
  effect?: string
  /** Whether the region's top is brought into view. By default it is, if most of the content has been replaced. */
  scroll?: boolean
  /** Asks for the region when the link is hovered or focused, before it is pressed. */
  preload?: boolean
  rel?: string
  'aria-current'?: 'page' | 'true'
}

/** A link that changes a region. Without JavaScript it loads the page in that state. */
export function RegionLink({
  region,
  state,
  to,
  props,
  reset,
  remove,
  confirm,
  shortcut,
  effect,
  scroll,
  preload,
  children,
  ...attributes
}: RegionLinkProps): ComponentChildren {
  const ctx = useInnerCtx()
  const change = planChange(ctx, useContext(EnclosingRegion), { region, state, to, props, reset, remove })
  const url = withQuery(
    change.resets ? withoutRegionState(ctx.pageUrl, change.target) : ctx.pageUrl,
    change.query as Query,
  )
  return (
    <a
      {...attributes}
      href={ctx.url(url)}
      data-change={JSON.stringify(change)}
      data-confirm={confirm}
      data-effect={effect}
      data-scroll={scroll?.toString()}
      data-preload={preload ? '' : undefined}
      aria-keyshortcuts={shortcut}
    >
      {RUNTIME}
      {shortcut && EXTRAS.shortcuts}
      {children}
    </a>
  )
}

interface RegionFormProps extends ControlProps {
  /** The qualified name of the region. By default, the enclosing one. */
  region?: string
  /** With JavaScript, applies the inputs as they are typed. */
  auto?: boolean
  role?: 'search'
}

const TARGET = 'J:REGION'
const REST = 'J:QUERY'

/** A form whose inputs, by name, become a region's state. State that it has no input for goes back to its default. */
export function RegionForm({ region, auto, children, ...attributes }: RegionFormProps): ComponentChildren {
  const ctx = useInnerCtx()
  const { target } = planChange(ctx, useContext(EnclosingRegion), { region })
  const [path = '', search] = ctx.pageUrl.split('?')
  return (
    <form {...attributes} method="get" action={ctx.url(path)} data-state-form={auto ? 'auto' : ''} data-target={target}>
      {RUNTIME}
      {children}
      <input type="hidden" name={TARGET} value={target} />
      <input type="hidden" name={REST} value={search} />
    </form>
  )
}

/** Without JavaScript a `<RegionForm>` sends bare names. This leads on to the URL that holds them as state. */
export function redirectStateForm(ctx: Pick<InnerContext, 'query' | 'pageUrl' | 'redirection'>): Outcome | undefined {
  const target = ctx.query.get(TARGET)
  if (target === null) return undefined
  const isOwnState = (name: string): boolean => name.startsWith(`${target}.`)
  const kept = [...new URLSearchParams(ctx.query.get(REST) ?? '')].filter(([name]) => !isOwnState(name))
  const typed = [...ctx.query].filter(([name, value]) => !name.startsWith('J:') && value !== '')
  const query = new URLSearchParams([...kept, ...typed.map(([name, value]) => [`${target}.${name}`, value])])
  return ctx.redirection(`${ctx.pageUrl.split('?')[0]}${query.size > 0 ? `?${query}` : ''}`)
}
