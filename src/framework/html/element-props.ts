// Props that the DOM has as properties, and that markup has to say in some other way.
import { unwrapSignal } from './attributes.js'

export type Props = Record<string, unknown>

/** Two spellings of one attribute, of which the one written last wins. */
const SPELLINGS = [
  ['class', 'className'],
  ['for', 'htmlFor'],
] as const
/** A state and its default, which markup cannot tell apart. */
const DEFAULTS = [
  ['value', 'defaultValue'],
  ['checked', 'defaultChecked'],
  ['selected', 'defaultSelected'],
  ['muted', 'defaultMuted'],
] as const

export const RIVAL_PROPS = [...SPELLINGS, ...DEFAULTS]
/** The elements whose `value` is no attribute, or depends on their parent's. */
export const VALUE_ELEMENTS: ReadonlySet<string> = new Set(['select', 'option', 'textarea', 'output'])

function withoutRivals(props: Props): Props {
  const kept = { ...props }
  const order = Object.keys(props)
  for (const [one, other] of SPELLINGS) {
    const [earlier, later] = order.indexOf(one) < order.indexOf(other) ? [one, other] : [other, one]
    delete kept[props[later] === undefined ? later : earlier]
  }
  for (const [state, initial] of DEFAULTS) delete kept[props[state] == null ? state : initial]
  return kept
}

// Spelt out, as this runs for every element that is not precompiled.
const mayHaveRivals = (props: Props): boolean =>
  ('className' in props && 'class' in props) ||
  'htmlFor' in props ||
  'defaultValue' in props ||
  'defaultChecked' in props ||
  'defaultSelected' in props ||
  'defaultMuted' in props

export const valueIn = (props: Props): unknown => unwrapSignal(props.value ?? props.defaultValue)

function isChosen(props: Props, chosen: unknown): boolean {
  const text = (): string =>
    [props.children]
      .flat(Number.POSITIVE_INFINITY)
      .filter((child) => typeof child === 'string' || typeof child === 'number')
      .join('')
      .replace(/[ \t\n\f\r]+/g, ' ')
      .replace(/^ | $/g, '')
  const own = String(valueIn(props) ?? text())
  return [chosen].flat().some((value) => String(value) === own)
}

/** An element's props as attributes and children. `chosen` is the value of the `<select>` around it. */
export function asMarkupProps(tag: string, given: Props, chosen: unknown): Props {
  const props = mayHaveRivals(given) ? withoutRivals(given) : given
  if (!VALUE_ELEMENTS.has(tag)) return props
  if (tag === 'option')
    return chosen == null ? props : { ...props, defaultSelected: undefined, selected: isChosen(props, chosen) }
  const { value: _value, defaultValue: _defaultValue, ...others } = props
  const value = valueIn(props)
  return tag === 'select' || value == null ? others : { ...others, children: String(value) }
}
