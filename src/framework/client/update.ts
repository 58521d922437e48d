import { exchange } from './exchange.js'
import { appendAction } from './form-fields.js'
import { type Change, regionNamed } from './fragments.js'
import { pageUrl, withParams } from './page-state.js'
import type { Mode, WireResult } from './wire.js'

type ActionArguments = Record<string, Record<string, string | number | boolean | Array<string | number>>>

export interface FragmentOptions {
  /** A region's qualified name. */
  region?: string
  /** A CSS selector, used in place of `region`. */
  element?: string
  /** A public region to render. By default, the region itself. */
  path?: string
  /** State, and a public region's props. A value may be a mapping such as `{ result: 'moniker', name: 'id' }`. */
  args?: Record<string, unknown>
  mode?: Mode
  effect?: string
}

export interface UpdateOptions {
  /** The monikers of actions in this page's forms: `{ moniker: 1 }`, or a list. */
  actions?: Record<string, unknown> | readonly string[]
  /** Values to send in place of those in the form, by moniker and field. */
  actionArguments?: ActionArguments
  action_arguments?: ActionArguments
  /** The continuation that a return would call. */
  continuation?: string
  fragments?: readonly FragmentOptions[]
}

const MODES = ['Replace', 'Top', 'Bottom', 'Before', 'After', 'Delete']

function toChange({ region, element: selector, ...rest }: FragmentOptions): Change {
  const element = selector ? document.querySelector<HTMLElement>(selector) : regionNamed(region)
  if (!element) throw new Error(`This page has no ${selector ? `element ${selector}` : `region ${region}`}.`)
  if (!MODES.includes(rest.mode ?? 'Replace'))
    throw new Error(`There is no mode "${rest.mode}". Use one of: ${MODES.join(', ')}.`)
  return { element, ...rest }
}

/** Runs actions and then renders fragments, in one round trip. Resolves to the results by moniker. */
export async function update(options: UpdateOptions): Promise<Record<string, WireResult>> {
  const {
    actions = {},
    action_arguments,
    actionArguments = action_arguments ?? {},
    continuation,
    fragments = [],
  } = options
  const monikers: string[] = Array.isArray(actions)
    ? actions
    : Object.entries(actions).flatMap(([moniker, runs]) => (runs ? moniker : []))
  const data = new FormData()
  for (const moniker of monikers) {
    appendAction(data, moniker)
    for (const [field, values] of Object.entries(actionArguments[moniker] ?? {})) {
      const name = `J:A:F-${field}-${moniker}`
      data.delete(name)
      for (const value of [values].flat()) data.append(name, String(value))
    }
  }
  const url = continuation ? withParams(pageUrl(), () => false, [['J:C', continuation]]) : undefined
  const reply = await exchange({ changes: fragments.map(toChange), url, data: monikers.length > 0 ? data : undefined })
  if (reply instanceof Response)
    throw new Error(`The server answered with status ${reply.status} instead of an update.`)
  return reply?.results ?? {}
}
