import type { ComponentChildren } from 'preact'
import { callSite, messageOf, UsageError } from '../support/errors.js'
import { formatMessage } from '../support/icu.js'
import { type Conventions, dateFormat } from '../support/intl.js'
import { Phrase, type Wording } from '../support/phrase.js'
import { hasTags } from './catalogue.js'
import type { Languages } from './languages.js'
import { keyOf } from './po.js'
import { readTag } from './tags.js'

type Value = string | number | bigint | boolean | Date | null | undefined
type RichValue = Value | ComponentChildren | ((text: ComponentChildren) => ComponentChildren)

type FirstWord<Inside> = Inside extends `${infer Name},${string}` ? Name : Inside
/** Up to the first plural or selection, inside which a brace may also begin a text. */
type NamesIn<Source> = Source extends `${string}{${infer Inside}}${infer Rest}`
  ? Inside extends `${string}{${string}`
    ? FirstWord<Inside>
    : FirstWord<Inside> | NamesIn<Rest>
  : never

type ValuesFor<Source, Each> = Source extends `${string}'{${string}`
  ? [values: Record<string, Each>]
  : [NamesIn<Source>] extends [never]
    ? [values?: Record<string, Each>]
    : [values: Record<NamesIn<Source> & string, Each> & Record<string, Each>]

/** Translates a text of your source, and fills in its values. `$context` among them tells two equal texts apart. */
export interface Translate {
  <Source extends string>(source: Source, ...values: ValuesFor<Source, Value>): string
  /** @internal */
  (wording: Wording): string
  /** For a sentence that holds elements. A function among the values wraps the text of its `<tag>`. */
  rich<Source extends string>(source: Source, ...values: ValuesFor<Source, RichValue>): ComponentChildren
}

type Values = Readonly<Record<string, unknown>>
type Who = Conventions & { language: string }

/** German keeps a noun's capital. */
const asNoun = (name: string, language: string): string =>
  /^de\b/.test(language) ? name : name.replace(/^\p{Lu}(?!\p{Lu})/u, (first) => first.toLowerCase())

function fill(languages: Languages, who: Who, source: string, values: Values, isRich: boolean): unknown[] {
  const { language } = who
  const translation = languages.translationOf(keyOf({ source, context: values.$context as string }), language)
  const manner = { language, conventions: who, hasTags: isRich && hasTags(source) }
  try {
    if (translation !== undefined)
      return formatMessage(translation, values, { ...manner, isolates: readTag(language)?.direction === 'rtl' })
  } catch {
    // A translator may have taken a name for a date. If the mistake is in the call, the source fails too.
  }
  try {
    return formatMessage(source, values, { ...manner, language: languages.source })
  } catch (cause) {
    throw new UsageError(
      `t() at ${callSite()} cannot use “${source}”. ${messageOf(cause).replace(/\.?$/, '.')} Give each name a value of its kind and each tag a function, and write a plain brace as '{'.`,
      { cause },
    )
  }
}

/** It asks `who` anew each time, as a rule may change a request's language. */
export function translatorFor(languages: Languages, who: Who): Translate {
  const asText = (part: unknown): unknown =>
    part instanceof Date
      ? dateFormat(who.locale, { dateStyle: 'medium', timeStyle: 'short', timeZone: who.timeZone }).format(part)
      : part

  function t(given: Wording, values?: Values): string {
    if (given instanceof Phrase) {
      if (!languages.isTranslated) return String(given)
      if (given.isNoun) return asNoun(t(given.source), who.language)
      const own = Object.entries(given.values ?? {}).map(([name, value]) => [
        name,
        value instanceof Phrase ? t(value) : value,
      ])
      return t(given.source, given.values && Object.fromEntries(own))
    }
    if (values !== undefined) return fill(languages, who, given, values, false).map(asText).join('')
    // With no values it may be a label, whose braces are only text.
    const translation = languages.isTranslated ? languages.translationOf(given, who.language) : undefined
    if (translation === undefined) return given
    return translation.includes("'") && !/[{}]/.test(given) ? t(given, {}) : translation
  }
  t.rich = (source: string, values: Values = {}): unknown => fill(languages, who, source, values, true).map(asText)
  return t as Translate
}

/** The same, for what may be absent. */
export const optional = (t: Translate, wording: Wording | undefined): string | undefined => wording && t(wording)

export function translateAll(
  t: Translate,
  wordings: Readonly<Partial<Record<string, Wording>>> = {},
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(wordings).flatMap(([name, wording]) => (wording ? [[name, t(wording)]] : [])),
  )
}
