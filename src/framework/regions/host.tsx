import { LRUCache } from 'lru-cache'
import { type ComponentChildren, h } from 'preact'
import { useContext } from 'preact/hooks'
import { asNestedReads } from '../bus/reads.js'
import { checkFields, defaultOf } from '../fields/check.js'
import { NEUTRAL } from '../fields/field.js'
import { raw } from '../html/escape.js'
import { Boundary, Deferred, Within } from '../html/instructions.js'
import { startTagFor } from '../html/start-tag.js'
import { withQuery } from '../http/path.js'
import type { InnerContext } from '../request/context.js'
import { HttpError, messageOf, refusalIn, UsageError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { type Ending, reportStep } from '../support/trace.js'
import { Phase } from '../view/phases.js'
import { belongsTo, EnclosingRegion } from '../view/region-scope.js'
import { RequiredAsset, RUNTIME } from '../view/required-assets.js'
import { CurrentRequest, useInnerCtx } from '../view/use-ctx.js'
import { REMOVED, SHOWN } from './request-regions.js'
import { Subscriptions } from './subscriptions.js'
import type { Mount, PlacementProps, Props, RegionContent, RegionDefinition } from './types.js'

/** Wraps the framework's own content so that it is valid inside a table or a list. */
function inside(tag: string, content: ComponentChildren): ComponentChildren {
  if (tag === 'tr') return <td colSpan={99}>{content}</td>
  if (['table', 'tbody', 'thead', 'tfoot'].includes(tag)) return <tr>{inside('tr', content)}</tr>
  return tag === 'ul' || tag === 'ol' ? <li>{content}</li> : content
}

/** The request as a region sees it: `abort` ends the region, not the page. */
function regionContext(ctx: InnerContext, { subs, headTags }: Partial<InnerContext>): InnerContext {
  const abort = (status = 403, message?: string): never => {
    throw new HttpError(status, message)
  }
  const overrides: Record<PropertyKey, unknown> = { abort, subs, headTags }
  return new Proxy(ctx.page, {
    get(page, key) {
      // The framework's own components ask only for this, and often.
      if (key === 'page') return page
      const value = Object.hasOwn(overrides, key) ? overrides[key] : Reflect.get(page, key)
      // A bound `t` would have no `rich`.
      return typeof value === 'function' && key !== 't' ? value.bind(page) : value
    },
    set: (page, key, value) => Reflect.set(page, key, value),
  })
}

async function readInput(
  ctx: InnerContext,
  name: string,
  definition: RegionDefinition,
  given: Props,
): Promise<{ props: Props; state: Props }> {
  const scope = { user: ctx.user, ctx }
  const props: Props = {}
  for (const [key, field] of Object.entries(definition.props)) {
    const value = given[key] ?? (await defaultOf(field, scope))
    if (value !== undefined) props[key] = field.kind === 'datetime' ? new Date(value as string) : value
  }
  const sent = Object.keys(definition.state).map((key) => [key, ctx.query.getAll(`${name}.${key}`)] as const)
  const inputs = Object.fromEntries(sent.filter(([, values]) => values.length > 0))
  const { values: state, errors } = await checkFields(definition.state, inputs, NEUTRAL, scope)
  for (const [key, field] of Object.entries(definition.state))
    if (key in errors) state[key] = await defaultOf(field, scope)
  return { props, state }
}

function renderFailure(ctx: InnerContext, { name, tag }: Mount, error: unknown): ComponentChildren {
  if (error === HALT) throw error
  const refusal = refusalIn(error)
  if (!refusal) ctx.log.error({ err: error }, `The region ${name} failed`)
  ctx.regions.hasFailure ||= !refusal
  const ending = (): Ending => ({ text: `Threw: ${messageOf(error)}`, hasFailed: !refusal })
  reportStep(() => ({ kind: 'region', name, ending }))
  const report = !refusal && ctx.reportCrash(error)
  if (report) return inside(tag, report)
  const text = refusal?.message ?? /* t */ 'This part of the page could not be shown.'
  return inside(
    tag,
    <span class="notice error" role="alert">
      {ctx.t(text)}
    </span>,
  )
}

interface Rendering {
  /** Stands in for the content of a lazy region. */
  placeholder?: ComponentChildren
  /** Leaves out the element around the content. */
  contentOnly?: boolean
  event?: unknown
  /** Whether it is the region that a push is for, and not one inside that. */
  isPushed?: boolean
}

function renderContent(
  ctx: InnerContext,
  mount: Mount,
  showing: RegionContent,
  { subs, headTags }: { subs: Subscriptions; headTags: string[] },
  { event, isPushed }: Rendering,
): ComponentChildren {
  const definition = ctx.regions.find(showing.path)
  reportStep(() => ({ kind: 'region', name: mount.name, place: definition.place, values: showing.props }))
  const own = regionContext(ctx, { subs, headTags })
  const Content = definition.render
  const content = readInput(ctx, mount.name, definition, showing.props).then(({ props, state }) =>
    h(Content, { props, state, ctx: own, name: mount.name, event }),
  )
  subs.isLive = definition.isLive
  const tracked = definition.isLive && !isPushed ? new Within(asNestedReads, content) : content
  return [
    new RequiredAsset('styles', `region:${showing.path}`),
    new Boundary(
      <CurrentRequest value={own}>
        <EnclosingRegion value={mount.name}>{tracked}</EnclosingRegion>
      </CurrentRequest>,
      (error) => renderFailure(ctx, mount, error),
    ),
  ]
}

const ATTRIBUTES = [
  'id',
  'class',
  ...['region', 'live', 'lazy', 'head', 'every', 'transition'].map((name) => `data-${name}`),
]
const startTags = new LRUCache<string, ReturnType<typeof startTagFor>>({
  max: 100,
  memoMethod: (tag) => startTagFor(tag, ATTRIBUTES),
})

/** Renders what the URL says to show at a mount, in a page or as a fragment. */
export function renderMount(ctx: InnerContext, mount: Mount, rendering: Rendering = {}): ComponentChildren {
  const { placeholder, contentOnly } = rendering
  const { name, tag } = mount
  const showing = ctx.regions.showingAt(mount)
  ctx.regions.mounted.set(name, { mount, showing })
  if (ctx.query.get(name) === REMOVED) return null
  const subs = new Subscriptions(ctx.regions, name)
  const headTags: string[] = []
  const content = placeholder ?? renderContent(ctx, mount, showing, { subs, headTags }, rendering)
  if (contentOnly) return content
  const opening = (): ComponentChildren => {
    const { token, isLive } = ctx.regions.tokenFor(mount, subs) ?? {}
    const { every, hasTransition } = ctx.regions.find(showing.path)
    const head = headTags.length > 0 ? ctx.signer.digest('head', String(headTags.sort())).slice(0, 8) : undefined
    const flag = (isSet: unknown): string | undefined => (isSet ? '' : undefined)
    const timing = [flag(isLive), flag(placeholder), head, placeholder ? undefined : every, flag(hasTransition)]
    return startTags.memo(tag)([`region-${name}`, mount.class, token, ...timing])
  }
  return [RUNTIME, new Deferred(Phase.content, opening), content, raw(`</${tag}>`)]
}

/** Whether the URL says something of a lazy region, or the open page has loaded it already. */
function isWantedAtOnce({ query, req }: InnerContext, name: string): boolean {
  const loaded = String(req.headers['jifty-shown']).split(',')
  return loaded.includes(`region-${name}`) || [...query.keys()].some((key) => belongsTo(name, key))
}

export function RegionHost({
  definition,
  given,
}: {
  definition: RegionDefinition
  given: PlacementProps & Props
}): ComponentChildren {
  const ctx = useInnerCtx()
  const { regionName, regionTag: tag = 'div', class: className, lazy, placeholder, ...props } = given
  if (!/^[a-z][a-z\d-]*$/.test(tag)) throw new UsageError(`The regionTag "${tag}" is no HTML tag.`)
  const showing = ctx.regions.describe({ definition }, props)
  const name = ctx.regions.qualify(useContext(EnclosingRegion), showing, regionName)
  const mount = { name, tag, class: className, ...showing }
  if (!lazy || isWantedAtOnce(ctx, name)) return renderMount(ctx, mount)
  const withoutScript = (
    <noscript>
      <a href={ctx.url(withQuery(`${ctx.pageUrl}#region-${name}`, { [name]: SHOWN }))}>{ctx.t('Show this part')}</a>
    </noscript>
  )
  return renderMount(ctx, mount, { placeholder: [placeholder, inside(tag, withoutScript)] })
}
