// A request's language and locale, from what a rule has set, its URL, its user, the switcher and the browser.
import { parse } from 'cookie'
import { isLocale } from '../app/config.js'
import type { Languages } from '../i18n/languages.js'
import type { Context } from './context.js'
import { prefixOf } from './language-prefix.js'

export const LANGUAGE_COOKIE = 'jifty-language'

export class RequestLanguage {
  /** What rules have set. Either may be no tag, or one that is not on offer. */
  readonly ruled: { language?: string; locale?: string } = {}
  readonly #switched: string | undefined
  readonly #accepted: string[] = []

  constructor(
    private readonly languages: Languages,
    private readonly ctx: Pick<Context, 'req' | 'user'>,
  ) {
    if (!languages.isChoice) return
    const { cookie, 'accept-language': header } = ctx.req.headers
    this.#switched = cookie?.includes(LANGUAGE_COOKIE) ? languages.match(parse(cookie)[LANGUAGE_COOKIE]) : undefined
    this.#accepted = languages.accepted(header)
  }

  get language(): string {
    const { languages, ruled, ctx } = this
    // An app that is not translated may have a `ctx.language` of its own making.
    if (!languages.isChoice) return languages.offered[0] ?? ruled.language ?? languages.usual
    return (
      languages.match(ruled.language ?? ruled.locale) ??
      prefixOf(ctx.req) ??
      languages.match(ctx.user.locale) ??
      this.#switched ??
      languages.match(this.#accepted[0]) ??
      languages.usual
    )
  }

  get locale(): string {
    const { languages, ruled, ctx } = this
    if (isLocale(ruled.locale)) return ruled.locale as string
    if (!languages.isChoice) return languages.localeFor(languages.usual, ctx.user.locale)
    const { language } = this
    // A bare language says less than the region which the browser names.
    const own = [languages.match(ruled.language) && ruled.language, ctx.user.locale].find(
      (tag) => tag && tag !== language,
    )
    return languages.localeFor(language, own, this.#accepted)
  }

  /** Also under a prefix, the browser's region decides how numbers are written. */
  get headers(): string[] {
    return ['Content-Language', this.language, ...(this.languages.isChoice ? ['Vary', 'Accept-Language, Cookie'] : [])]
  }
}
