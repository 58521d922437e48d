import type { ComponentChildren, JSX } from 'preact'
import { normalizeMappings } from '../actions/mapper.js'
import { buildUrl } from '../actions/phase.js'
import { WIRE } from '../actions/wire.js'
import { hasScheme, withQuery } from '../http/path.js'
import { CURRENT } from '../session/continuations.js'
import { UsageError } from '../support/errors.js'
import { EXTRAS, RUNTIME } from '../view/required-assets.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { type Destination, stepFor } from './destination.js'

type AnchorAttributes = Omit<JSX.IntrinsicElements['a'], 'href' | 'results' | 'children' | 'ref' | `on${string}`>

interface LinkProps extends AnchorAttributes, Pick<Destination, 'tangent' | 'return' | 'query' | 'results'> {
  /** A path in this app, or a full URL. */
  href?: string
  /** A key that follows the link while no field has the focus. */
  shortcut?: string
  children?: ComponentChildren
}

/** Most links are like this, and can be precompiled markup. */
function hasNothingElse(props: LinkProps): boolean {
  for (const name in props) if (name !== 'href' && name !== 'children' && name !== 'class') return false
  return true
}

/** A link that adds the base path and carries the current continuation, or takes a tangent, or returns from one. */
export function Link(props: LinkProps): ComponentChildren {
  const ctx = useInnerCtx().page
  if (props.href !== undefined && ctx.continuation === undefined && hasNothingElse(props)) {
    return (
      <a class={props.class} href={ctx.url(props.href)}>
        {props.children}
      </a>
    )
  }
  const { href, tangent, return: fallback, query, results, shortcut, children, ...attributes } = props
  if ([href, tangent, fallback].filter((given) => given !== undefined).length !== 1)
    throw new UsageError('Give a <Link> one of href, tangent and return.')
  let url: string
  if (href === undefined) {
    url = withQuery(ctx.pageUrl, {
      [WIRE.step]: ctx.signer.sign('step', stepFor(ctx, '', { tangent, return: fallback, query, results })),
    })
  } else {
    url = query ? buildUrl(ctx, href, normalizeMappings(query)) : href
    if (ctx.continuation && !hasScheme(url)) url = withQuery(url, { [CURRENT]: ctx.continuation })
  }
  return (
    <a
      rel={href === undefined ? 'nofollow' : undefined}
      {...(attributes as object)}
      href={ctx.url(url)}
      aria-keyshortcuts={shortcut}
    >
      {shortcut && [RUNTIME, EXTRAS.shortcuts]}
      {children}
    </a>
  )
}
