// Hooks that make Preact in the browser build what the server wrote.
import { options, type VNode } from 'preact'
import {
  blockScriptUrl,
  cssName,
  HOLDS_URL,
  SLOT,
  SPELLS_OUT_FALSE,
  slotIn,
  svgName,
  unitOf,
} from '../html/both-sides.js'

type Props = Record<string, unknown>

/** Where each slot's nodes are now. They outlive the element that shows them, so typed text does too. */
export const slotHolders = new Map<string, Element | DocumentFragment>()

function withUnits(style: object): object {
  const withUnit = (key: string, value: unknown): unknown =>
    typeof value === 'number' ? value + unitOf(cssName(key)) : value
  return Object.fromEntries(Object.entries(style).map(([key, value]) => [key, withUnit(key, value)]))
}

function align(tag: string, props: Props): void {
  for (const name of Object.keys(props)) {
    const value = props[name]
    if (name === 'style' && value?.constructor === Object) props.style = withUnits(value)
    else if (typeof value === 'string' && HOLDS_URL.test(name)) props[name] = blockScriptUrl(value)
    // Preact sets these two as properties, for which any word is true.
    else if (value === false && name !== 'draggable' && name !== 'spellcheck' && SPELLS_OUT_FALSE.test(name))
      props[name] = 'false'
    const hyphenated = tag.includes('-') ? name : svgName(name)
    if (hyphenated === name) continue
    props[hyphenated] = value
    delete props[name]
  }
}

function hook(name: string, run: (node: VNode<Props>, tag: string) => void): void {
  const earlier = Reflect.get(options, name)
  Reflect.set(options, name, (node: VNode<Props>) => {
    if (typeof node.type === 'string') run(node, node.type)
    earlier?.(node)
  })
}

export function installHooks(): void {
  hook('vnode', (node, tag) => {
    align(tag, node.props)
    const slot = slotIn(node.props)
    // Preact would empty an element that it reuses for other children.
    if (slot) node.key = `${node.key} ${slot}`
  })
  hook('__b', (node) => {
    const slot = slotIn(node.props)
    if (slot) node.props = { ...node.props, children: null, [SLOT]: slot, dangerouslySetInnerHTML: { __html: '' } }
  })
  hook('diffed', (node) => {
    const slot = node.props[SLOT] as string
    const [holder, element] = [slotHolders.get(slot), Reflect.get(node, '__e') as Element]
    if (!holder || holder === element) return
    element.append(...holder.childNodes)
    slotHolders.set(slot, element)
    // The runtime then looks for regions to load and keep live.
    queueMicrotask(() => document.dispatchEvent(new Event('jifty:update')))
  })
}
