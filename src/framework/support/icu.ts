// Messages in ICU MessageFormat. Most only have `{name}`s, and the library is not loaded for those.
import { createRequire } from 'node:module'
import type * as Library from 'intl-messageformat'
import { LRUCache } from 'lru-cache'
import { type Conventions, dateFormat, numberFormat, pluralRules } from './intl.js'

export type Elements = ReturnType<Library.IntlMessageFormat['getAst']>

const require = createRequire(import.meta.url)
const library = (): typeof Library => require('intl-messageformat')

const PLACEHOLDER = /\{([A-Za-z_]\w*)\}/
const QUOTING = /'['{}<>]/

export function parseMessage(message: string, hasTags: boolean): Elements {
  return new (library().IntlMessageFormat)(message, 'en', undefined, { ignoreTag: !hasTags }).getAst()
}

/** Text and names in turn, or else the library's elements. */
type Compiled = { pieces: string[] } | { elements: Elements }

let compiled: LRUCache<string, Compiled> | undefined

const [ISOLATE, END_ISOLATE] = ['\u2068', '\u2069']
/** The library's types for `{name}`, a date and a time. */
const ISOLATED = [1, 3, 4]

function withIsolates(elements: Elements): Elements {
  return elements.flatMap((element) => {
    for (const option of 'options' in element ? Object.values(element.options) : [])
      option.value = withIsolates(option.value)
    if ('children' in element) element.children = withIsolates(element.children)
    return ISOLATED.includes(element.type)
      ? [{ type: 0, value: ISOLATE }, element, { type: 0, value: END_ISOLATE }]
      : element
  })
}

function compile(message: string, hasTags: boolean, isolates: boolean): Compiled {
  compiled ??= new LRUCache({ max: 20_000 })
  const key = hasTags || isolates ? `\0${hasTags} ${isolates} ${message}` : message
  let found = compiled.get(key)
  if (found === undefined) {
    const pieces = message.split(PLACEHOLDER)
    const isSimple = !hasTags && !isolates && !QUOTING.test(message) && !pieces.some((piece) => /[{}]/.test(piece))
    const elements = isSimple ? undefined : parseMessage(message, hasTags)
    found = elements ? { elements: isolates ? withIsolates(elements) : elements } : { pieces }
    compiled.set(key, found)
  }
  return found
}

interface Manner {
  /** The language that the message is written in, which decides its plurals. */
  language: string
  conventions: Conventions
  hasTags?: boolean
  /** In right-to-left text, keeps a Latin name from mixing with the digits beside it. */
  isolates?: boolean
}

/** Gives the message's text, with any values that are no text in their places. A value is never read as a message. */
export function formatMessage(
  message: string,
  values: Readonly<Record<string, unknown>>,
  { language, conventions, hasTags = false, isolates = false }: Manner,
): unknown[] {
  const found = compile(message, hasTags, isolates)
  if ('pieces' in found)
    return found.pieces.map((piece, index) => {
      if (index % 2 === 0) return piece
      if (!Object.hasOwn(values, piece)) throw new Error(`It has no value for {${piece}}.`)
      return values[piece] === false ? '' : (values[piece] ?? '')
    })
  const { formatToParts, IntlMessageFormat } = library()
  const { locale, timeZone } = conventions
  const formatters: Library.Formatters = {
    getNumberFormat: (_, options) => numberFormat(locale, options as Intl.NumberFormatOptions),
    getDateTimeFormat: (_, options) => {
      // A calendar day comes as text, and is the same in every zone.
      const format = (value: Date | string): string =>
        dateFormat(locale, { timeZone: /^\d{4}-\d\d-\d\d$/.test(String(value)) ? 'UTC' : timeZone, ...options }).format(
          new Date(value ?? Number.NaN),
        )
      return { format } as Intl.DateTimeFormat
    },
    getPluralRules: (_, options) => pluralRules(language, options),
  }
  const parts = formatToParts(
    found.elements,
    locale,
    formatters,
    IntlMessageFormat.formats,
    values as never,
    undefined,
    message,
  )
  return parts.map(({ value }) => value)
}
