import { escapeHtml, RawHtml } from './escape.js'
import { styleText } from './style.js'

/** Writes ` name="value"`, or nothing. `base` is the path that the app is mounted on. */
export type AttributeWriter = (value: unknown, base: string) => string

/** URLs below this prefix belong to the framework; imported images get one before the base path is known. */
export const FRAMEWORK_PREFIX = '/__jifty/'
export const INVALID_NAME = /[\s\\/='"\0<>]/

// The spelling rules below give the same attribute names as preact-render-to-string.
const RENAMED = new Map([
  ['className', 'class'],
  ['htmlFor', 'for'],
  ['defaultChecked', 'checked'],
  ['defaultSelected', 'selected'],
  ['defaultValue', 'value'],
  ['acceptCharset', 'accept-charset'],
  ['httpEquiv', 'http-equiv'],
])
const NOT_MARKUP = /^(?:key|ref|__self|__source|[oO][nN].*)$/
const NAMESPACED = /^(xlink|xmlns|xml)(?=[A-Z])/
const SPELLS_OUT_BOOLEANS = /^(?:.{4}-|draggable$|spellcheck$)/
const LOWER_CASED_IN_HTML = new RegExp(
  '^(?:(?:auto|form|item|src)[A-Z]|accessK|cell|ch|col|cont|cross|dateT|encT|frame|hrefL|inputM|maxL|minL|noV' +
    '|playsI|popoverT|readO|rowS|tabI|useM)',
)
const HYPHENATED_IN_SVG = new RegExp(
  '^(?:ac|ali|v[^i]|w|xH)|clip(?:Path|Rule)$|glyph[^R]|marker[^WUH]|text[^L]|arabic|basel|cap|color|dominant|enable' +
    '|fill|flood|font|horiz|image|letter|lighting|overline|paint|panose|pointe|rendering|shape|stop|strikethrough' +
    '|stroke|transform|underline|unicode|units',
)

const HOLDS_URL = /^(?:href|src|action|formaction|xlink:href|data|poster|cite|background|ping|to|from)$/i
// Browsers skip leading control characters, and tabs and line breaks anywhere in a URL.
const SCRIPT_URL = new RegExp(
  `^[\\0- ]*(?:${['javascript:', 'vbscript:'].map((scheme) => [...scheme].join('[\\t\\n\\r]*')).join('|')})`,
  'i',
)
const REMEMBERED_NAMES = 2000

function markupName(prop: string, inSvg: boolean): string {
  const renamed = RENAMED.get(prop)
  if (renamed) return renamed
  if (NAMESPACED.test(prop)) return prop.replace(NAMESPACED, '$1:').toLowerCase()
  if (SPELLS_OUT_BOOLEANS.test(prop)) return prop
  if (!inSvg) return LOWER_CASED_IN_HTML.test(prop) ? prop.toLowerCase() : prop
  if (prop === 'panose1') return 'panose-1'
  return HYPHENATED_IN_SVG.test(prop) ? prop.replace(/[A-Z]/g, '-$&').toLowerCase() : prop
}

function safeUrl(url: string, base: string): string {
  if (url.charCodeAt(0) === 47) return base !== '' && url.startsWith(FRAMEWORK_PREFIX) ? base + url : url
  return SCRIPT_URL.test(url) ? 'about:blank#blocked' : url
}

/** The current value of a Preact signal; any other value as it is. */
export function unwrapSignal(value: unknown): unknown {
  const isSignal = typeof value === 'object' && value !== null && 'peek' in value && 'value' in value
  return isSignal && typeof value.peek === 'function' ? value.value : value
}

/** How an attribute that holds text is written: `opening`, the text as `quote` gives it, and a quotation mark. */
export interface TextAttribute {
  opening: string
  quote(text: string, base: string): string
}

const quoteUrl = (url: string, base: string): string => escapeHtml(safeUrl(url, base))
const quoteDocument = (text: string): string => escapeHtml(escapeHtml(text))

/** Gives nothing for a prop that never becomes markup. */
export function textAttribute(prop: string, inSvg: boolean): TextAttribute | undefined {
  if (NOT_MARKUP.test(prop) || INVALID_NAME.test(prop)) return undefined
  const name = markupName(prop, inSvg)
  const quote = HOLDS_URL.test(name) ? quoteUrl : name.toLowerCase() === 'srcdoc' ? quoteDocument : escapeHtml
  return { opening: ` ${name}="`, quote }
}

function createWriter(prop: string, inSvg: boolean): AttributeWriter {
  const attribute = textAttribute(prop, inSvg)
  if (attribute === undefined) return () => ''
  const { opening, quote } = attribute
  const name = markupName(prop, inSvg)
  const bare = ` ${name}`
  const spellsOutBooleans = SPELLS_OUT_BOOLEANS.test(prop)

  const write: AttributeWriter = (value, base) => {
    if (typeof value === 'string') return value === '' ? bare : `${opening}${quote(value, base)}"`
    if (typeof value === 'number') return `${opening}${value}"`
    if (value == null || typeof value === 'function') return ''
    if (typeof value === 'boolean' && !spellsOutBooleans) return value ? bare : ''
    if (value instanceof RawHtml) return `${opening}${escapeHtml(value.html)}"`
    const current = unwrapSignal(value)
    if (current !== value) return write(current, base)
    if (name !== 'style' || typeof value !== 'object') return write(String(value), base)
    const css = styleText(value as Record<string, unknown>)
    return css === '' ? '' : `${opening}${css}"`
  }
  return write
}

const htmlWriters = new Map<string, AttributeWriter>()
const svgWriters = new Map<string, AttributeWriter>()

export function attributeWriter(prop: string, inSvg: boolean): AttributeWriter {
  const writers = inSvg ? svgWriters : htmlWriters
  let writer = writers.get(prop)
  if (writer === undefined) {
    writer = createWriter(prop, inSvg)
    if (writers.size < REMEMBERED_NAMES) writers.set(prop, writer)
  }
  return writer
}
