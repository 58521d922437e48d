// Dates, numbers, money and relative times, as one reader writes them.
import { DateTime } from 'luxon'
import { callSite, UsageError } from '../support/errors.js'
import { type Conventions, dateFormat, numberFormat, relativeFormat } from '../support/intl.js'

/** A `Date`, or a calendar day as `field.date` has it. */
type Moment = Date | string
type Absent = null | undefined

/** Each gives an empty text for `null` and `undefined`. */
export interface Formats {
  date(value: Moment | Absent, options?: Intl.DateTimeFormatOptions): string
  /** Also takes `HH:MM`, as `field.time` has it. */
  time(value: Moment | Absent, options?: Intl.DateTimeFormatOptions): string
  dateTime(value: Moment | Absent, options?: Intl.DateTimeFormatOptions): string
  number(value: number | bigint | Absent, options?: Intl.NumberFormatOptions): string
  /** Takes whole minor units, as `field.money` has them. */
  money(minorUnits: number | Absent, currency: string, options?: Intl.NumberFormatOptions): string
  /** Such as "3 hours ago" or "tomorrow". From a day on, it counts by the reader's calendar. */
  relative(value: Moment | Absent, now?: Date): string
}

const DAY = /^\d{4}-\d\d-\d\d$/
const TIME_OF_DAY = /^\d\d:\d\d(?::\d\d)?$/
const PART = /^(?:weekday|era|year|month|day|hour|minute|second)$/

export const currencyDecimals = (currency: string): number =>
  numberFormat('en', { style: 'currency', currency }).resolvedOptions().maximumFractionDigits ?? 2

export function inMajorUnits(value: number, decimals: number, mark = '.'): string {
  const digits = String(Math.abs(value)).padStart(decimals + 1, '0')
  return (value < 0 ? '-' : '') + (decimals > 0 ? digits.slice(0, -decimals) + mark + digits.slice(-decimals) : digits)
}

function toDate(value: Moment): Date {
  const date = new Date(typeof value === 'string' && TIME_OF_DAY.test(value) ? `1970-01-01T${value}Z` : value)
  if (Number.isNaN(date.getTime()))
    throw new UsageError(`format at ${callSite()} cannot read “${value}”. Give it a Date, or a day like 2026-03-31.`)
  return date
}

function distanceOf(value: Moment, now: Date, zone: string): [number, Intl.RelativeTimeFormatUnit] {
  const isDay = typeof value === 'string' && DAY.test(value)
  const seconds = (toDate(value).getTime() - now.getTime()) / 1000
  if (!isDay && Math.abs(seconds) < 60) return [0, 'second']
  if (!isDay && Math.abs(seconds) < 3600) return [Math.trunc(seconds / 60), 'minute']
  const then = isDay ? DateTime.fromISO(value, { zone }) : DateTime.fromJSDate(toDate(value), { zone })
  const today = DateTime.fromJSDate(now, { zone })
  const days = Math.round(then.startOf('day').diff(today.startOf('day'), 'days').days)
  if (!isDay && (Math.abs(seconds) < 86_400 || days === 0)) return [Math.trunc(seconds / 3600), 'hour']
  if (Math.abs(days) < 31) return [days, 'day']
  const years = then.year - today.year
  const months = years * 12 + then.month - today.month
  return Math.abs(months) < 12 ? [months, 'month'] : [years, 'year']
}

/** Writes moments in one style. A page mostly asks for the same formatter again and again. */
function momentWriter(who: Conventions, usual: Intl.DateTimeFormatOptions): Formats['date'] {
  let latest: { locale: string; timeZone: string; formatter: Intl.DateTimeFormat } | undefined
  return (value, options) => {
    if (value == null) return ''
    // A day or a time of day is the same in every zone.
    const isZoneless = typeof value === 'string' && (DAY.test(value) || TIME_OF_DAY.test(value))
    const [locale, timeZone] = [who.locale, isZoneless ? 'UTC' : who.timeZone]
    if (options !== undefined) {
      const picksParts = Object.keys(options).some((key) => PART.test(key))
      const all = { timeZone, ...(!picksParts && usual), ...options, ...(isZoneless && { timeZone }) }
      return dateFormat(locale, all).format(toDate(value))
    }
    if (latest?.locale !== locale || latest.timeZone !== timeZone)
      latest = { locale, timeZone, formatter: dateFormat(locale, { timeZone, ...usual }) }
    return latest.formatter.format(toDate(value))
  }
}

export function formatsFor(who: Conventions): Formats {
  return {
    date: momentWriter(who, { dateStyle: 'medium' }),
    time: momentWriter(who, { timeStyle: 'short' }),
    dateTime: momentWriter(who, { dateStyle: 'medium', timeStyle: 'short' }),
    number: (value, options) => (value == null ? '' : numberFormat(who.locale, options).format(value)),
    money(value, currency, options) {
      if (value == null) return ''
      if (!Number.isSafeInteger(value))
        throw new UsageError(
          `format.money() at ${callSite()} takes whole minor units, such as 1250 for 12.50, and got ${value}.`,
        )
      // Given as text, a number is formatted exactly.
      const exact = inMajorUnits(value, currencyDecimals(currency)) as never
      return numberFormat(who.locale, { style: 'currency', currency, ...options }).format(exact)
    },
    relative: (value, now = new Date()) =>
      value == null
        ? ''
        : relativeFormat(who.locale, { numeric: 'auto' }).format(...distanceOf(value, now, who.timeZone)),
  }
}
