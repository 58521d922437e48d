// The language of a request for which no rule has set one.
import { parse } from 'cookie'
import type { Request } from 'express'
import type { Languages } from '../i18n/languages.js'
import type { CurrentUser } from '../session/user.js'
import type { Context } from './context.js'
import { prefixOf } from './language-prefix.js'

export const LANGUAGE_COOKIE = 'jifty-language'

export class LanguageChoice {
  readonly #inUrl: string | undefined
  readonly #switched: string | undefined
  readonly #accepted: string[]

  constructor(
    private readonly languages: Languages,
    req: Request,
  ) {
    const { cookie, 'accept-language': header } = req.headers
    this.#inUrl = prefixOf(req)
    this.#switched = cookie?.includes(LANGUAGE_COOKIE) ? languages.match(parse(cookie)[LANGUAGE_COOKIE]) : undefined
    this.#accepted = languages.accepted(header)
  }

  languageFor({ locale }: CurrentUser): string {
    const { languages } = this
    return (
      this.#inUrl ?? languages.match(locale) ?? this.#switched ?? languages.match(this.#accepted[0]) ?? languages.usual
    )
  }

  /** `ruled` is what a rule has set the language to, which may name a region too. */
  localeFor(language: string, { locale }: CurrentUser, ruled: string | undefined): string {
    const { languages } = this
    // A bare language says less than the region which the browser names.
    const own = [languages.match(ruled) && ruled, locale].find((tag) => tag && tag !== language)
    return languages.localeFor(language, own, this.#accepted)
  }
}

/** Also under a prefix, the browser's region decides how numbers are written. */
export function languageHeaders({ language, languages }: Pick<Context, 'language' | 'languages'>): string[] {
  return ['Content-Language', language, ...(languages.length > 1 ? ['Vary', 'Accept-Language, Cookie'] : [])]
}
