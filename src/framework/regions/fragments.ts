import type { ComponentChildren } from 'preact'
import type { FragmentRequest } from '../client/wire.js'
import { checkFields } from '../fields/check.js'
import { NEUTRAL } from '../fields/field.js'
import { isRecord, parseJson } from '../http/body.js'
import { decodePath, type Query, withQuery } from '../http/path.js'
import type { InnerContext } from '../request/context.js'
import { randomToken } from '../session/signer.js'
import { HttpError } from '../support/errors.js'
import { labelled, phrase } from '../support/phrase.js'
import { withoutRegionState } from '../view/region-scope.js'
import { renderMount } from './host.js'
import type { Grant, Mount, Props } from './types.js'

const MOST_FRAGMENTS = 50

/** A request for a fragment, with its token and path checked. */
export interface WantedFragment {
  granted: (Mount & Grant) | undefined
  /** A public region's. */
  path: string | undefined
  args: Props
  adds: boolean
}

function isArgument(value: unknown): boolean {
  return typeof value !== 'object' || value === null || Object.values(value).every((part) => typeof part !== 'object')
}

function checkRequest(ctx: InnerContext, request: unknown): WantedFragment {
  const { token, path: typed, args = {}, adds }: FragmentRequest = isRecord(request) ? request : {}
  if (typeof (typed === undefined ? token : typed) !== 'string')
    throw new HttpError(400, 'A fragment needs a region or a path.')
  if (!isRecord(args) || !Object.values(args).every(isArgument))
    throw new HttpError(400, 'A fragment’s args must be plain values, lists of them, or mappings.')
  const granted = token === undefined ? undefined : ctx.regions.verify<Mount>('region', token)
  const isUsable = granted && ctx.regions.isForThisUser(granted) && ctx.regions.lookUp(granted.path)
  if (token !== undefined && !isUsable) throw new HttpError(409, 'This page is out of date. Reload it.')
  const decoded = typed === undefined ? undefined : decodePath(typed)
  const path = decoded === granted?.path ? undefined : decoded
  if (path !== undefined && !ctx.regions.lookUp(path)?.isPublic)
    throw new HttpError(404, phrase('There is no public region {path}.', { path }))
  return { granted, path, args, adds: adds === true }
}

export function readFragmentRequests(ctx: InnerContext, json: string): WantedFragment[] {
  const requests = parseJson(json, { depth: 5 })
  if (!Array.isArray(requests)) throw new HttpError(400, 'J:FRAGMENTS must be a JSON list.')
  if (requests.length > MOST_FRAGMENTS)
    throw new HttpError(413, phrase('One request may ask for at most {max} fragments.', { max: MOST_FRAGMENTS }))
  return requests.map((request) => checkRequest(ctx, request))
}

/** The paths whose `before` rules must pass: those that led to the page, and each public region's own. */
export function guardsFor(wanted: readonly WantedFragment[]): string[] {
  return [...new Set(wanted.flatMap(({ granted, path }) => [...(granted?.guards ?? []), ...(path ? [path] : [])]))]
}

async function publicMount(
  ctx: InnerContext,
  { granted, adds }: WantedFragment,
  path: string,
  args: Props,
): Promise<Mount> {
  const { values, errors } = await checkFields(ctx.regions.find(path).props, args, NEUTRAL, { user: ctx.user, ctx })
  const [problem] = Object.entries(errors)
  if (problem)
    throw new HttpError(
      400,
      phrase('The region {path} cannot use its {problem}', { path, problem: labelled(...problem) }),
    )
  const place = granted && !adds ? { name: granted.name, tag: granted.tag, class: granted.class } : newPlace('div')
  return { ...place, ...ctx.regions.describe(path, values) }
}

export function newPlace(tag: string): { name: string; tag: string } {
  return { name: `added_${randomToken(6).replace(/\W/g, '_')}`, tag }
}

export function mountOf({ name, tag, class: className, path, props }: Mount): Mount {
  return { name, tag, class: className, path, props }
}

/** The tree for one fragment, and the page URL to render it at. `args` have had their mappings resolved. */
export async function planFragment(
  ctx: InnerContext,
  wanted: WantedFragment,
  args: Props,
): Promise<{ url: string; render(): ComponentChildren }> {
  const { granted, path, adds } = wanted

  const mount = path === undefined ? mountOf(granted as Mount) : await publicMount(ctx, wanted, path, args)
  const { state } = ctx.regions.find(path ?? ctx.regions.showingAt(mount).path)
  const changes = Object.entries(args).filter(([name]) => Object.hasOwn(state, name))
  const query = Object.fromEntries(changes.map(([name, value]) => [`${mount.name}.${name}`, value])) as Query
  const url = withQuery(path === undefined ? ctx.pageUrl : withoutRegionState(ctx.pageUrl, mount.name), query)
  return { url, render: () => renderMount(ctx, mount, { contentOnly: adds && path === undefined }) }
}
