import { type Mapped, normalizeMappings } from '../actions/mapper.js'
import type { Step } from '../actions/wire.js'
import { planChange, type RegionChange } from '../regions/change.js'
import type { InnerContext } from '../request/context.js'
import { UsageError } from '../support/errors.js'

/** Where a form or a button leads once its actions have succeeded. With none of these, back to the same page. */
export interface Destination {
  /** A path or URL. `:name` in it is filled from `query`, else from an action's result: `/posts/:id`. */
  redirect?: string
  /** Goes here first. The actions run when that page returns. */
  tangent?: string
  /** Resumes the request that was set aside, or goes here if there is none. */
  return?: string
  /** Changes a region of this page. */
  update?: RegionChange
  query?: Mapped
  /** What the tangent brings back. Each fills the form's field of that name, or else becomes an argument. */
  results?: Mapped
}

const WAYS = ['redirect', 'tangent', 'return'] as const

/** Back to the same page. */
export const NO_STEP: Step = Object.freeze({})

export function hasDestination({ redirect, tangent, return: fallback, update, query, results }: Destination): boolean {
  return (
    redirect !== undefined || tangent !== undefined || fallback !== undefined || Boolean(update || query || results)
  )
}

export function stepFor(ctx: Pick<InnerContext, 'regions'>, region: string, destination: Destination): Step {
  if (!hasDestination(destination)) return NO_STEP
  const { update, query, results } = destination
  const ways = WAYS.filter((way) => destination[way] !== undefined)
  if (ways.length + (update ? 1 : 0) > 1)
    throw new UsageError('Give a form or a button only one of redirect, tangent, return and update.')
  const [go] = ways
  const change = update && planChange(ctx, region, update)
  return {
    ...(go && { go, url: destination[go] }),
    ...(change && { change: { ...change, query: normalizeMappings(change.query) } }),
    ...(query && { query: normalizeMappings(query) }),
    ...(results && { results: normalizeMappings(results) }),
  }
}
