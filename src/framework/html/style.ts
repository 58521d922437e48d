import { withBase } from './base-path.js'
import { cssName, unitOf } from './both-sides.js'
import { type Bytes, Encoded } from './bytes.js'

const REMEMBERED_PROPERTIES = 1000
const PROPERTY_NAME = /^[\w\u0080-\uffff-]+$/
const MAY_RUN_ON = /[;"'()[\]{}\\]|\/\*/
// A bare URL, a string or a comment, each whole; or else one character that opens or closes something.
const TOKEN =
  /(?<![\w\u0080-\uffff#@-])url\(\s*(?![\s"'])(?:[^\s"'()\\]*\s*\))?|"(?:[^"\\\n\r\f]|\\.)*"|'(?:[^'\\\n\r\f]|\\.)*'|\/\*.*?\*\/|\/\*|[;"'()[\]{}\\]/gis
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' }
const STYLE_END = new Encoded(';"')

interface Property {
  opening: string
  unit: string
  /** Its opening in an attribute, at the start and after another. */
  first: Encoded
  further: Encoded
}

const properties = new Map<string, Property>()

function describe(key: string): Property | undefined {
  const name = cssName(key)
  if (!PROPERTY_NAME.test(name)) return undefined
  const property = {
    opening: `${name}:`,
    unit: unitOf(name),
    first: new Encoded(` style="${name}:`),
    further: new Encoded(`;${name}:`),
  }
  if (properties.size < REMEMBERED_PROPERTIES) properties.set(key, property)
  return property
}

/** Whether a value can neither start another declaration nor swallow the next. A browser refuses such a value too. */
function staysInItsPlace(value: string): boolean {
  if (!MAY_RUN_ON.test(value)) return true
  const open: string[] = []
  for (const [token] of value.replace(/;\s*$/, '').matchAll(TOKEN)) {
    const closer = CLOSERS[token]
    const isWhole = token.length > 1 && token !== '/*' && !/^url\(\s*$/i.test(token)
    // An escape could spell `url(`, after which quotation marks count for nothing.
    const isHarmless = isWhole || (token === '\\' && !/["';(]|\\$/.test(value))
    if (closer) open.push(closer)
    else if (!isHarmless && open.pop() !== token) return false
  }
  return open.length === 0
}

/** Nothing, for a declaration that is left out. */
function propertyFor(key: string, value: unknown): Property | undefined {
  if (value == null || value === '') return undefined
  return typeof value === 'number' || staysInItsPlace(String(value))
    ? (properties.get(key) ?? describe(key))
    : undefined
}

type Clean = (text: string, base: string) => string

/** A style object as CSS declarations. `clean` gets each text apart. */
export function styleText(style: object, base: string, clean: Clean): string {
  let css = ''
  for (const key in style) {
    const value: unknown = style[key as never]
    const property = propertyFor(key, value)
    if (property === undefined) continue
    css += property.opening + (typeof value === 'number' ? value + property.unit : clean(String(value), base))
    css += ';'
  }
  return css
}

/** The same as an attribute, without joining it first. */
export function writeStyle(style: object, base: string, bytes: Bytes): void {
  let isEmpty = true
  for (const key in style) {
    const value: unknown = style[key as never]
    const property = propertyFor(key, value)
    if (property === undefined) continue
    bytes.encoded(isEmpty ? property.first : property.further)
    bytes.escaped(typeof value === 'number' ? value + property.unit : withBase(String(value), base))
    isEmpty = false
  }
  if (!isEmpty) bytes.encoded(STYLE_END)
}
