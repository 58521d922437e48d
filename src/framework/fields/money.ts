// Money is a whole number of its currency's smallest unit, and is never a fraction on the way.

import { currencyDecimals, formatsFor, inMajorUnits } from '../i18n/formats.js'
import { suggest, UsageError } from '../support/errors.js'
import { numberFormat } from '../support/intl.js'
import { phrase } from '../support/phrase.js'
import { type Codec, type Conventions, Misread } from './field.js'
import { type Bounds, boundedBy, decimalMark, hasMoreDecimals, readDigits } from './numbers.js'
import { asPlainText } from './text.js'

export interface MoneyOptions extends Bounds<number> {
  /** A code of ISO 4217, such as `GBP`. */
  currency: string
}

export function currencySign(
  currency: string,
  locale: string,
  currencyDisplay: 'symbol' | 'narrowSymbol' = 'symbol',
): string {
  const parts = numberFormat(locale, { style: 'currency', currency, currencyDisplay }).formatToParts(0)
  return parts.find(({ type }) => type === 'currency')?.value ?? currency
}

const OWN_WORDS: Record<string, string[]> = { JPY: ['円'], CNY: ['元'], KRW: ['원'], CHF: ['Fr.', 'Fr'] }

/** Takes the currency's own sign or code from either end. */
function withoutSign(text: string, currency: string, { locale }: Conventions): string {
  const signs = [locale, 'en'].flatMap((own) =>
    (['symbol', 'narrowSymbol'] as const).map((style) => currencySign(currency, own, style)),
  )
  const known = [currency, ...signs, ...(OWN_WORDS[currency] ?? [])].map((sign) => sign.normalize('NFKC').toUpperCase())
  const [, minus, before = '', number = '', after = ''] =
    /^([-+\u2212\u2013]?)\s*([^\d\s,.+\u2212\u2013-]\D*?)?\s*([-+\u2212\u2013]?[.,]?\d(?:.*\d)?(?:[.,][-\u2013]*)?)\s*(\D*)$/su.exec(
      text.replace(/\p{Cf}/gu, ''),
    ) ?? []
  if (minus === undefined) return text
  const sign = (before + after).normalize('NFKC').toUpperCase()
  if (sign !== '' && !known.includes(sign))
    throw new Misread(phrase('Enter the amount in {currency}, in digits.', { currency }))
  return minus + number.replace(/[-\u2013]+$/, '')
}

export function moneyCodec({ currency, ...bounds }: MoneyOptions): Codec<number> {
  const currencies = Intl.supportedValuesOf('currency')
  if (!currencies.includes(currency))
    throw new UsageError(
      `field.money() needs a currency, such as { currency: 'GBP' }. ${currency ? suggest(String(currency), currencies) : ''}`,
    )
  const decimals = currencyDecimals(currency)
  const display = (value: number, conventions: Conventions): string => formatsFor(conventions).money(value, currency)

  function parse(text: string, conventions: Conventions): number {
    const number = text.length > 100 ? text : withoutSign(text, currency, conventions)
    const { isNegative, whole, fraction, doubt } = readDigits(number, conventions)
    // Where thousands are parted by a space or an apostrophe, 1,200 or 1.200 may be meant otherwise.
    const isOwnGrouping = /[.,]/.test(numberFormat(conventions.locale, { numberingSystem: 'latn' }).format(1e6))
    if (doubt && (decimals === 3 || !isOwnGrouping)) throw doubt
    if (hasMoreDecimals(fraction, decimals))
      throw new Misread(
        decimals > 0
          ? phrase('{currency} has {decimals} decimals, and this has {count}.', {
              currency,
              decimals,
              count: fraction.length,
            })
          : phrase('{currency} has no decimals.', { currency }),
      )
    const value = Number(whole + fraction.padEnd(decimals, '0').slice(0, decimals))
    return isNegative && value !== 0 ? -value : value
  }

  return {
    read(input, conventions) {
      const text = typeof input === 'number' ? undefined : asPlainText(input)
      if (text === '') return null
      const value = text === undefined ? (input as number) : parse(text, conventions)
      if (Number.isSafeInteger(value)) return value
      throw new Misread(
        Number.isInteger(value)
          ? 'This amount is too large.'
          : phrase('Give a whole number of the smallest unit of {currency}.', { currency }),
      )
    },
    write: (value, conventions) => inMajorUnits(value, decimals, decimalMark(conventions)),
    display,
    bound: boundedBy(bounds, display),
  }
}
