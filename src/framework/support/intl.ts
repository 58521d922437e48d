// Intl's formatters take far longer to make than to use, so they are kept.
import { LRUCache } from 'lru-cache'

function cached<Options, Made extends object>(
  Maker: new (locale: string, options?: Options) => Made,
): (locale: string, options?: Options) => Made {
  let made: LRUCache<string, Made> | undefined
  return (locale, options) => {
    made ??= new LRUCache({ max: 500 })
    const key = options === undefined ? locale : locale + JSON.stringify(options)
    if (!made.has(key)) made.set(key, new Maker(locale, options))
    return made.get(key) as Made
  }
}

export const numberFormat = cached<Intl.NumberFormatOptions, Intl.NumberFormat>(Intl.NumberFormat)
export const dateFormat = cached<Intl.DateTimeFormatOptions, Intl.DateTimeFormat>(Intl.DateTimeFormat)
export const pluralRules = cached<Intl.PluralRulesOptions, Intl.PluralRules>(Intl.PluralRules)
export const relativeFormat = cached<Intl.RelativeTimeFormatOptions, Intl.RelativeTimeFormat>(Intl.RelativeTimeFormat)

/** How a person writes numbers and times. */
export interface Conventions {
  locale: string
  timeZone: string
}

/** For values that programs exchange. */
export const NEUTRAL: Conventions = { locale: 'en', timeZone: 'UTC' }
