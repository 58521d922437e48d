import type { ComponentChildren } from 'preact'
import type { Fields } from '../fields/field.js'
import type { Context } from '../request/context.js'

export type Props = Record<string, unknown>

export interface RegionDefinition {
  props: Fields
  state: Fields
  /** @internal */
  isPublic: boolean
  /** @internal */
  isLive: boolean
  /** @internal In seconds. */
  every: number | undefined
  /** @internal */
  hasTransition: boolean
  /** @internal */
  render(input: { ctx: Context; props: Props; state: Props; name: string; event?: unknown }): ComponentChildren
  /** @internal */
  place: string
  /** @internal Set when the app loads. */
  path?: string
}

/** The props that every region takes. */
export interface PlacementProps {
  /** Its name within the enclosing region. By default it follows from the path and the props. */
  regionName?: string
  /** The element around it: `div` by default; `tr`, `tbody` or `li` where those belong. */
  regionTag?: string
  class?: string
  /** Leaves it out of the page, and loads it when it scrolls into view. */
  lazy?: boolean
  /** Shown until a lazy region has loaded. */
  placeholder?: ComponentChildren
}

/** Which region is shown. */
export interface RegionContent {
  path: string
  props: Props
}

/** A region's place in a page, and what the page put there. */
export interface Mount extends RegionContent {
  /** Qualified. */
  name: string
  tag: string
  class?: string
}

/** Who a token was handed to, and where. */
export interface Grant {
  page: string
  /** Further paths that the page was dispatched through. */
  guards?: string[]
  user?: number | string
}

export type RegionRef = string | { readonly definition: RegionDefinition }
