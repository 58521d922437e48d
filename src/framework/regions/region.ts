import { type ComponentChildren, h } from 'preact'
import type { Fields, Inputs, Values } from '../fields/field.js'
import { checkFieldNames } from '../fields/names.js'
import type { Context } from '../request/context.js'
import { callSite, checkKeys, UsageError } from '../support/errors.js'
import { RegionHost } from './host.js'
import type { PlacementProps, Props, RegionDefinition } from './types.js'

type None = Record<never, never>

interface Options<P extends Fields, S extends Fields> {
  /** Given by the server and signed: visitors can read them, but not change them. */
  props?: P
  /** Kept in the URL, and the visitor's to change. An invalid value becomes the default. */
  state?: S
  /** Lets a browser ask for it by path, with any props. */
  public?: boolean
  /** Refreshes it in open pages when a model that it read changes. */
  live?: boolean
  /** Refreshes it every so many seconds, while its page is visible. */
  every?: number
  /** Makes its updates view transitions. */
  transition?: boolean
}

/** A component that can be rendered again on its own. */
export interface Region<P extends Fields = Fields> {
  (props: Inputs<P> & PlacementProps): ComponentChildren
  readonly definition: RegionDefinition
}

const RESERVED = ['regionName', 'regionTag', 'lazy', 'placeholder', 'class', 'children', 'key', 'ctx']

/** Declares a region. Make it the default export of a file in `src/regions/`, whose name gives its path. */
export function region<P extends Fields = None, S extends Fields = None>(
  options: Options<P, S>,
  render: (input: {
    ctx: Context
    props: Values<P>
    state: Values<S>
    /** Its qualified name. */
    name: string
    /** The event that caused this rendering, if one did. */
    event?: { topic: string; data: unknown }
  }) => ComponentChildren,
): Region<P> {
  const place = callSite()
  const owner = `The region at ${place}`
  checkKeys(options, ['props', 'state', 'public', 'live', 'every', 'transition'], owner)
  const { props = {}, state = {}, every } = options
  if (every !== undefined && !(every >= 1 && every <= 86_400))
    throw new UsageError(`${owner} has every: ${every}. Give it in seconds, from 1 to 86400.`)
  checkFieldNames({ ...props, ...state }, owner)
  const reserved = Object.keys(props).find((name) => RESERVED.includes(name))
  if (reserved)
    throw new UsageError(`${owner} cannot have a prop named "${reserved}", which every region takes. Rename it.`)
  const definition: RegionDefinition = {
    props,
    state,
    isPublic: options.public === true,
    isLive: options.live === true,
    every,
    hasTransition: options.transition === true,
    render: render as never,
    place,
  }
  // Shown as a page, it is handed `ctx` like any other.
  const component = ({ ctx: _ctx, ...given }: Props): ComponentChildren => h(RegionHost, { definition, given })
  return Object.assign(component, { definition })
}

export function isRegion(value: unknown): value is Region {
  return typeof value === 'function' && 'definition' in value
}
