import type { VNode } from 'preact'
import { attributeFor, INVALID_NAME, ownerOf } from './attributes.js'
import { withBase } from './base-path.js'
import { asMarkupProps, type Props, valueIn } from './element-props.js'
import { guardRawText, RawHtml, raw } from './escape.js'
import type { Place } from './instructions.js'
import { placeOf, warnAt } from './source-place.js'
import { DROP_FIRST_LINE_BREAK, isVoid, type Syntax, syntaxInside, syntaxOf } from './syntax.js'

/** An element's tags, and how to write what is between them. */
export interface Element extends Pick<Place, 'syntax' | 'chosen'> {
  start: string
  children: unknown
  /** Changes the content's markup once all of it is there. */
  finish: ((markup: string) => string) | undefined
  end: string
}

const keepFirstLineBreak = (markup: string): string => (/^[\r\n]/.test(markup) ? `\n${markup}` : markup)
// A textarea's value never holds a carriage return, so one in its default would make it look edited.
const finishTextarea = (markup: string): string => keepFirstLineBreak(markup.replaceAll('&#13;', '\r'))

function finishFor(tag: string, own: Syntax, inside: Syntax, children: unknown, base: string): Element['finish'] {
  if (children == null) return undefined
  if (inside === 'raw')
    return children instanceof RawHtml ? undefined : (text) => withBase(guardRawText(tag, text), base)
  if (own !== 'html' || !DROP_FIRST_LINE_BREAK.has(tag)) return undefined
  return tag === 'textarea' ? finishTextarea : keepFirstLineBreak
}

function writeAttributes(node: VNode, tag: string, props: Props, own: Syntax, base: string): string {
  const owner = ownerOf(tag, own)
  let html = ''
  for (const prop in props) {
    if (prop === 'children' || prop === 'dangerouslySetInnerHTML') continue
    const attribute = attributeFor(prop, owner)
    if (attribute) html += attribute.write(props[prop], base)
    else if (props[prop] && prop.startsWith('on'))
      warnAt(node, `${prop} on <${tag}> does nothing, as this is rendered on the server. Move it into src/islands/.`)
  }
  return html
}

export function readElement(node: VNode, place: Place, base: string): Element {
  const tag: unknown = node.type
  if (typeof tag !== 'string' || INVALID_NAME.test(tag)) {
    const at = placeOf(node)
    throw new Error(
      `<${String(tag)}>${at ? ` at ${at}` : ''} is neither an HTML tag nor a component. Check its name and how it is imported.`,
    )
  }
  const given = node.props as Props
  const own = syntaxOf(tag, place.syntax)
  const syntax = syntaxInside(tag, own)
  const chosen = tag === 'select' ? valueIn(given) : place.chosen
  const props = own === 'xml' ? given : asMarkupProps(tag, given, chosen)
  const innerHtml = (props.dangerouslySetInnerHTML as { __html?: string } | undefined)?.__html
  const children = innerHtml ? raw(String(innerHtml)) : props.children
  if (own === 'text') return { start: '', children, syntax, chosen, finish: undefined, end: '' }

  const opening = `<${tag}${writeAttributes(node, tag, props, own, base)}`
  if (isVoid(tag, own) || (own === 'xml' && children == null))
    return { start: `${opening}/>`, children: undefined, syntax, chosen, finish: undefined, end: '' }
  const finish = finishFor(tag, own, syntax, children, base)
  return { start: `${opening}>`, children, syntax, chosen, finish, end: `</${tag}>` }
}
