import { IANAZone } from 'luxon'
import { type Formats, formatsFor } from './formats.js'
import type { Languages } from './languages.js'
import { type Translate, translatorFor } from './translate.js'

/** Someone whom text is written for. A request's `ctx` is one. */
export interface Reader {
  /** One of the app's `languages`. */
  readonly language: string
  readonly locale: string
  readonly timeZone: string
  readonly t: Translate
  readonly format: Formats
}

/** A user, or only a language tag. */
export type Preferences = string | { readonly locale?: string; readonly timeZone?: string }

export const isTimeZone = (zone: string | undefined): zone is string => Boolean(zone && IANAZone.create(zone).isValid)

export function readerFor(languages: Languages, usualZone: string, given: Preferences): Reader {
  const { locale, timeZone } = typeof given === 'string' ? { locale: given, timeZone: undefined } : given
  const language = languages.match(locale) ?? languages.usual
  const who = {
    language,
    locale: languages.localeFor(language, locale),
    timeZone: isTimeZone(timeZone) ? timeZone : usualZone,
  }
  return { ...who, t: translatorFor(languages, who), format: formatsFor(who) }
}
