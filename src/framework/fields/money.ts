// Money is a whole number of its currency's smallest unit, and is never a fraction on the way.
import { LRUCache } from 'lru-cache'
import { suggest, UsageError } from '../support/errors.js'
import { type Codec, type Conventions, Misread } from './field.js'
import { type Bounds, decimalMark, hasMoreDecimals, readDigits } from './numbers.js'
import { asPlainText } from './text.js'

export interface MoneyOptions extends Bounds<number> {
  /** A code of ISO 4217, such as `GBP`. */
  currency: string
}

const formats = new LRUCache<string, Intl.NumberFormat>({
  max: 200,
  memoMethod(key) {
    const [locale, currency, currencyDisplay] = key.split(' ') as [string, string, 'symbol']
    return new Intl.NumberFormat(locale, { style: 'currency', currency, currencyDisplay })
  },
})

export function currencySign(currency: string, locale: string, style = 'symbol'): string {
  return (
    formats
      .memo(`${locale} ${currency} ${style}`)
      .formatToParts(0)
      .find(({ type }) => type === 'currency')?.value ?? currency
  )
}

/** Takes the currency's own sign or code from either end. */
function withoutSign(text: string, currency: string, { locale }: Conventions): string {
  const signs = [locale, 'en'].flatMap((own) =>
    ['symbol', 'narrowSymbol'].map((style) => currencySign(currency, own, style)),
  )
  const known = [currency, ...signs, ...(currency === 'JPY' ? ['円'] : [])].map((sign) =>
    sign.normalize('NFKC').toUpperCase(),
  )
  const [, minus, before = '', number = '', after = ''] =
    /^([-+\u2212\u2013]?)\s*([^\d\s,.+\u2212\u2013-]\D*?)?\s*([-+\u2212\u2013]?[.,]?\d(?:.*\d)?(?:[.,][-\u2013]*)?)\s*(\D*)$/su.exec(
      text.replace(/\p{Cf}/gu, ''),
    ) ?? []
  if (minus === undefined) return text
  const sign = (before + after).normalize('NFKC').toUpperCase()
  if (sign !== '' && !known.includes(sign)) throw new Misread(`Enter the amount in ${currency}, in digits.`)
  return minus + number.replace(/[-\u2013]+$/, '')
}

export function moneyCodec({ currency, min, max }: MoneyOptions): Codec<number> {
  const currencies = Intl.supportedValuesOf('currency')
  if (!currencies.includes(currency))
    throw new UsageError(
      `field.money() needs a currency, such as { currency: 'GBP' }. ${currency ? suggest(String(currency), currencies) : ''}`,
    )
  const decimals = formats.memo(`en ${currency} symbol`).resolvedOptions().maximumFractionDigits ?? 2
  const inMajorUnits = (value: number, mark: string): string => {
    const digits = String(Math.abs(value)).padStart(decimals + 1, '0')
    return (
      (value < 0 ? '-' : '') + (decimals > 0 ? digits.slice(0, -decimals) + mark + digits.slice(-decimals) : digits)
    )
  }
  // Given as text, a number is formatted exactly.
  const display = (value: number, { locale }: Conventions): string =>
    formats.memo(`${locale} ${currency} symbol`).format(inMajorUnits(value, '.') as never)

  function parse(text: string, conventions: Conventions): number {
    const number = text.length > 100 ? text : withoutSign(text, currency, conventions)
    const { isNegative, whole, fraction, doubt } = readDigits(number, conventions)
    if (decimals === 3 && doubt) throw doubt
    if (hasMoreDecimals(fraction, decimals))
      throw new Misread(
        decimals > 0
          ? `${currency} has ${decimals} decimals, and this has ${fraction.length}.`
          : `${currency} has no decimals.`,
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
          : `Give a whole number of the smallest unit of ${currency}.`,
      )
    },
    write: (value, conventions) => inMajorUnits(value, decimalMark(conventions)),
    display,
    bound(value, conventions) {
      if (min !== undefined && value < min) return `Enter ${display(min, conventions)} or more.`
      return max !== undefined && value > max ? `Enter ${display(max, conventions)} or less.` : undefined
    },
  }
}
