import { NEUTRAL } from '../fields/field.js'
import type { InnerContext } from '../request/context.js'
import { checkKeys, UsageError } from '../support/errors.js'
import type { PlannedChange } from '../view/region-scope.js'
import { REMOVED } from './request-regions.js'
import type { RegionRef } from './types.js'

/** What a link, a button or a form does to a region. */
export interface RegionChange {
  /** The qualified name of the region to change. By default, the enclosing one. With nothing else, it is refreshed. */
  region?: string
  /** State to set. `undefined` goes back to the default. */
  state?: Record<string, unknown>
  /** Another region, or its path, to show in its place. Props of the same name carry over. */
  to?: RegionRef
  props?: Record<string, unknown>
  /** Goes back to the region and the state that the page started with. */
  reset?: boolean
  remove?: boolean
}

export function planChange(
  { regions }: Pick<InnerContext, 'regions'>,
  enclosing: string,
  change: RegionChange,
): PlannedChange {
  const { region: target = enclosing, state = {}, to, props, reset = false, remove = false } = change
  if (target === '') throw new UsageError('This control is not inside a region. Name one with region="…".')
  if (remove) return { target, resets: true, query: { [target]: REMOVED } }
  const { mount, showing } = regions.mounted.get(target) ?? {}
  const query: Record<string, unknown> = {}
  const next = to ?? (reset ? mount : showing)?.path
  const fields = next === undefined ? undefined : regions.find(next)
  if (to !== undefined) {
    const carried = Object.entries(showing?.props ?? {}).filter(([name]) => fields && name in fields.props)
    const swap = regions.describe(to, { ...Object.fromEntries(carried), ...props })
    const isOriginal = JSON.stringify([swap.path, swap.props]) === JSON.stringify([mount?.path, mount?.props])
    if (!isOriginal) query[target] = regions.sign('swap', { ...swap, name: target })
  }
  if (fields) checkKeys(state, Object.keys(fields.state), `The state of the region ${fields.path}`)
  for (const [name, value] of Object.entries(state)) {
    const isDefault = value === undefined || value === fields?.state[name]?.options.default
    const field = fields?.state[name]
    const text = field?.kind === 'money' && typeof value === 'number' ? field.write(value, NEUTRAL)[0] : value
    query[`${target}.${name}`] = isDefault ? null : text instanceof Date ? text.toISOString() : text
  }
  return { target, resets: reset || to !== undefined, query }
}
