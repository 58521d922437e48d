import { FRAMEWORK_PREFIX, withBase } from './base-path.js'
import { blockScriptUrl, HOLDS_URL, SPELLS_OUT_FALSE, svgName } from './both-sides.js'
import { escapeHtml, escapeXml, RawHtml } from './escape.js'
import { styleText } from './style.js'
import type { Syntax } from './syntax.js'

/** Whose attribute it is. Only a built-in HTML element gives `disabled` and its like a meaning. */
export type Owner = 'builtIn' | 'custom' | 'svg' | 'xml'

/** How one prop becomes markup. In each method, `base` is the path that the app is mounted on. */
export interface Attribute {
  name: string
  /** The attribute's text, not yet escaped, or nothing if it is left out. */
  read(value: unknown, base: string): string | undefined
  /** ` name="value"`, or nothing. */
  write(value: unknown, base: string): string
  /** A short cut for text that is not empty: write ` name="`, then this, escaped, then a quotation mark. */
  clean(text: string, base: string): string
}

export const INVALID_NAME = /[\s\\/='"\0<>]/

const RENAMED = new Map([
  ['className', 'class'],
  ['htmlFor', 'for'],
  ['defaultChecked', 'checked'],
  ['defaultMuted', 'muted'],
  ['defaultSelected', 'selected'],
  ['defaultValue', 'value'],
  ['acceptCharset', 'accept-charset'],
  ['httpEquiv', 'http-equiv'],
])
const NOT_MARKUP = /^(?:key|ref|__self|__source|[oO][nN].*)$/
const NAMESPACED = /^(xlink|xmlns|xml)(?=[A-Z])/
const BOOLEAN_ANYWHERE = /^(?:autofocus|hidden|inert|popover)$/
const BOOLEAN = new RegExp(
  '^(?:allowfullscreen|async|autoplay|checked|controls|credentialless|default|defer|disabled|disablepictureinpicture' +
    '|disableremoteplayback|formnovalidate|ismap|loop|multiple|muted|nomodule|novalidate|open|playsinline|readonly' +
    '|required|reversed|selected|shadowroot(?:clonable|delegatesfocus|serializable)|webkitdirectory)$',
)
/** These hold text, and also mean something with none. */
const MAY_BE_BARE = /^(?:alt|capture|crossorigin|download|preload|sandbox)$/
const WORDS = new Map([
  ['translate', ['no', 'yes']],
  ['autocorrect', ['off', 'on']],
])
const REMEMBERED_NAMES = 2000

export function ownerOf(tag: string, syntax: Syntax): Owner {
  if (syntax === 'svg' || syntax === 'xml') return syntax
  return syntax === 'math' || tag.includes('-') ? 'custom' : 'builtIn'
}

function markupName(prop: string, owner: Owner): string {
  const renamed = RENAMED.get(prop)
  if (renamed) return renamed
  if (owner === 'svg' && /^xlink(?:H|:h)ref$/.test(prop)) return 'href'
  if (NAMESPACED.test(prop)) return prop.replace(NAMESPACED, '$1:').toLowerCase()
  if (owner === 'xml' || owner === 'svg') return svgName(prop)
  // A fragment is written as HTML even if it is bound for an <svg>.
  return (owner === 'custom' ? prop : svgName(prop)).replace(/^aria(?=[A-Z])/, 'aria-').toLowerCase()
}

/** What `false` and `true` are written as. */
function wordsFor(name: string, owner: Owner, isBoolean: boolean): Array<string | undefined> {
  if (isBoolean || (owner === 'builtIn' && MAY_BE_BARE.test(name))) return [undefined, '']
  const spellsOut = SPELLS_OUT_FALSE.test(name) || (owner === 'xml' && !BOOLEAN.test(name) && name !== 'class')
  return WORDS.get(name) ?? [spellsOut ? 'false' : undefined, 'true']
}

function safeUrl(url: string, base: string): string {
  if (url.charCodeAt(0) === 47) return base !== '' && url.startsWith(FRAMEWORK_PREFIX) ? base + url : url
  return blockScriptUrl(url)
}

function cleanerFor(name: string): (text: string, base: string) => string {
  if (HOLDS_URL.test(name)) return safeUrl
  if (name.toLowerCase() === 'srcdoc') return escapeHtml
  // What a visitor typed has to come back as it was.
  return name === 'value' ? (text) => text : withBase
}

const escapeInXml = (text: string): string => escapeXml(text).replace(/[\t\n]/g, (space) => `&#${space.charCodeAt(0)};`)

/** The current value of a Preact signal; any other value as it is. */
export function unwrapSignal(value: unknown): unknown {
  const isSignal = typeof value === 'object' && value !== null && 'peek' in value && 'value' in value
  return isSignal && typeof value.peek === 'function' ? value.value : value
}

function describe(prop: string, owner: Owner): Attribute | null {
  if (NOT_MARKUP.test(prop) || INVALID_NAME.test(prop)) return null
  const name = markupName(prop, owner)
  const isBoolean = (owner !== 'xml' && BOOLEAN_ANYWHERE.test(name)) || (owner === 'builtIn' && BOOLEAN.test(name))
  const words = wordsFor(name, owner, isBoolean)
  const clean = cleanerFor(name)
  const escapeText = owner === 'xml' ? escapeInXml : escapeHtml
  const [opening, empty] = [` ${name}="`, owner === 'xml' ? ` ${name}=""` : ` ${name}`]

  const read: Attribute['read'] = (value, base) => {
    if (typeof value === 'string') return clean(value, base)
    if (value == null || typeof value === 'function') return undefined
    if (typeof value === 'boolean' || (isBoolean && typeof value === 'number')) return words[value ? 1 : 0]
    if (typeof value !== 'object') return String(value)
    if (value instanceof RawHtml) return withBase(value.html, base)
    const current = unwrapSignal(value)
    if (current !== value) return read(current, base)
    if (name !== 'style') return clean(String(value), base)
    return styleText(value, base, clean) || undefined
  }
  const write: Attribute['write'] = (value, base) => {
    if (typeof value === 'number' && !isBoolean) return `${opening}${value}"`
    const text = read(value, base)
    return text === undefined ? '' : text === '' ? empty : `${opening}${escapeText(text)}"`
  }
  return { name, read, write, clean }
}

const known: Record<Owner, Map<string, Attribute | null>> = {
  builtIn: new Map(),
  custom: new Map(),
  svg: new Map(),
  xml: new Map(),
}

/** Gives null for a prop that never becomes markup. */
export function attributeFor(prop: string, owner: Owner): Attribute | null {
  const attributes = known[owner]
  let attribute = attributes.get(prop)
  if (attribute === undefined) {
    attribute = describe(prop, owner)
    if (attributes.size < REMEMBERED_NAMES) attributes.set(prop, attribute)
  }
  return attribute
}
