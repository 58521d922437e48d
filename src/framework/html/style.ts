import { cssName, unitOf } from './both-sides.js'

const REMEMBERED_PROPERTIES = 1000
const PROPERTY_NAME = /^[\w\u0080-\uffff-]+$/
const MAY_RUN_ON = /[;"'()[\]{}\\]|\/\*/
// A bare URL, a string or a comment, each whole; or else one character that opens or closes something.
const TOKEN =
  /(?<![\w\u0080-\uffff#@-])url\(\s*(?![\s"'])(?:[^\s"'()\\]*\s*\))?|"(?:[^"\\\n\r\f]|\\.)*"|'(?:[^'\\\n\r\f]|\\.)*'|\/\*.*?\*\/|\/\*|[;"'()[\]{}\\]/gis
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' }

interface Property {
  opening: string
  afterNumber: string
}

const properties = new Map<string, Property>()

function describe(key: string): Property | undefined {
  const name = cssName(key)
  if (!PROPERTY_NAME.test(name)) return undefined
  const property = { opening: `${name}:`, afterNumber: `${unitOf(name)};` }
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

/** A style object as CSS declarations. `quote` gets each text apart, which spares it the joined string. */
export function styleText(style: object, base: string, quote: (text: string, base: string) => string): string {
  let css = ''
  for (const key in style) {
    const value: unknown = style[key as never]
    const property = value == null || value === '' ? undefined : (properties.get(key) ?? describe(key))
    if (property === undefined) continue
    if (typeof value === 'number') css += property.opening + value + property.afterNumber
    else if (staysInItsPlace(String(value))) css += `${property.opening}${quote(String(value), base)};`
  }
  return css
}
