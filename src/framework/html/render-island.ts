// Preact hydrates an island, so Preact's own renderer writes it. Each element is first put in the form that a page's has.
import { type ComponentChildren, options, type VNode } from 'preact'
import { renderToStringAsync } from 'preact-render-to-string'
import { attributeFor, ownerOf } from './attributes.js'
import { SLOT, slotIn } from './both-sides.js'
import { asMarkupProps, type Props, valueIn } from './element-props.js'
import { guardRawText } from './escape.js'
import type { Place } from './instructions.js'
import { watchingElements } from './option-hooks.js'
import { DROP_FIRST_LINE_BREAK, syntaxInside, syntaxOf, VOID_ELEMENTS } from './syntax.js'

export type Inside = Pick<Place, 'syntax' | 'chosen'> & { tag?: string }

/** Gives the markup that stands for a slot. `parent` is the element around it, if it is not alone there. */
type FillSlot = (slot: string, inside: Inside, parent: string) => string

/** An element's props as they were written. A vnode that is kept in a module is rendered many times. */
const originals = new WeakMap<object, Props>()

/** The text of children that hold no element or component. */
function plainText(children: unknown): string | undefined {
  const list = [children].flat(Number.POSITIVE_INFINITY).filter((child) => child != null && typeof child !== 'boolean')
  const isText = (child: unknown): boolean => typeof child !== 'object' || 'peek' in (child as object)
  return list.every(isText) ? list.join('') : undefined
}

/** A carriage return that is left after this is one that has to be written as an entity. */
const asParsed = (text: string): string => text.replace(/\r\n?/g, '\n')

function contentOf(tag: string, { children, dangerouslySetInnerHTML }: Props, isRaw: boolean, isHtml: boolean): Props {
  if (VOID_ELEMENTS.has(tag)) return {}
  const html = (dangerouslySetInnerHTML as { __html?: string } | undefined)?.__html
  // The parser drops this line break, and so keeps one that the content starts with.
  const opening = isHtml && DROP_FIRST_LINE_BREAK.has(tag) ? '\n' : ''
  if (html) return { dangerouslySetInnerHTML: { __html: asParsed(opening + html) } }
  const text = isRaw || (isHtml && tag === 'textarea') ? plainText(children) : undefined
  if (text !== undefined && !isRaw) return { children: opening + asParsed(text) }
  if (text !== undefined) return { dangerouslySetInnerHTML: { __html: asParsed(guardRawText(tag, text)) } }
  return { children: opening ? [opening, children as ComponentChildren] : children }
}

export function renderIsland(tree: VNode, place: Place, base: string, fillSlot: FillSlot): Promise<string> {
  const insides = new WeakMap<object, Inside>()
  const around = (node: VNode): Inside => {
    const parent: VNode | undefined = Reflect.get(node, '__')
    return parent ? (insides.get(parent) ?? around(parent)) : place
  }

  const prepare = (node: VNode): void => {
    const tag = node.type
    if (typeof tag !== 'string') return
    const given = originals.get(node.props) ?? (node.props as Props)
    const outside = around(node)
    const own = syntaxOf(tag, outside.syntax)
    const inside = { tag, syntax: syntaxInside(tag, own), chosen: tag === 'select' ? valueIn(given) : outside.chosen }
    const props = asMarkupProps(tag, given, inside.chosen)
    const prepared: Props = {}
    for (const prop in props) {
      const attribute =
        prop === 'children' || prop === 'dangerouslySetInnerHTML' ? null : attributeFor(prop, ownerOf(tag, own))
      const text = attribute?.read(props[prop], base)
      if (attribute && text !== undefined) prepared[attribute.name] = text
    }
    const slot = slotIn(props)
    if (slot === undefined) Object.assign(prepared, contentOf(tag, props, inside.syntax === 'raw', own === 'html'))
    else
      Object.assign(prepared, {
        [SLOT]: slot,
        dangerouslySetInnerHTML: { __html: fillSlot(slot, inside, (tag === 'jifty-slot' && outside.tag) || '') },
      })
    insides.set(node, inside)
    originals.set(prepared, given)
    node.props = prepared as VNode['props']
  }

  // The renderer notes the hooks and this option as it starts, and keeps to them across a `lazy()`.
  const { errorBoundaries } = options as { errorBoundaries?: boolean }
  Object.assign(options, { errorBoundaries: true })
  try {
    return watchingElements(prepare, async () =>
      (await renderToStringAsync(tree, place.contexts)).replaceAll('\r', '&#13;'),
    )
  } finally {
    Object.assign(options, { errorBoundaries })
  }
}
