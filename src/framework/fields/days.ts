// Calendar days, as people type them.
import { DateTime } from 'luxon'
import { dateFormat } from '../support/intl.js'
import { phrase } from '../support/phrase.js'
import { Misread, type Reading } from './field.js'

const YEAR_FIRST = /^(\d{4})(?:[-/]|\. ?)(\d\d?)(?:[-/]|\. ?)(\d\d?)(?!\d)\.?/
const WITH_UNITS = /^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日号일]/
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)\.?/

/** What a locale puts first in a date that ends with its year, if that is certain. */
function firstPartIn(locale: string, separator: string): 'day' | 'month' | undefined {
  const { language, region } = new Intl.Locale(locale)
  const format = dateFormat(locale, { year: 'numeric', month: 'numeric', day: 'numeric' })
  const known = new Intl.Locale(format.resolvedOptions().locale)
  // English has both orders. For a place that Intl does not know, it gives that of some other.
  if (known.language !== language || (language === 'en' && (region === undefined || known.region !== region)))
    return undefined
  const [first] = format.formatToParts(0).filter(({ type }) => type !== 'literal')
  // Nobody who puts the month first writes 1.2.2026, so that was typed by someone else.
  return first?.type === 'day' || (first?.type === 'month' && separator !== '.') ? first.type : undefined
}

function partsOf(
  text: string,
  locale: string,
): { matched?: string; parts: Array<string | undefined>; isLocal: boolean } {
  const [matched, ...parts] = YEAR_FIRST.exec(text) ?? WITH_UNITS.exec(text) ?? []
  const [local, one, separator = '', other, year] = YEAR_LAST.exec(text) ?? []
  const first = local && firstPartIn(locale, separator)
  if (first) return { matched: local, parts: first === 'day' ? [year, other, one] : [year, one, other], isLocal: true }
  return { matched, parts, isLocal: WITH_UNITS.test(text) }
}

/** Thais write 2569 and Iranians 1405 for 2026. */
function isOfOtherCalendar(year: string, locale: string): boolean {
  const format = dateFormat(locale, { year: 'numeric', numberingSystem: 'latn' })
  const now = format.formatToParts().find(({ type }) => type === 'year')?.value
  return format.resolvedOptions().calendar !== 'gregory' && Math.abs(Number(year) - Number(now)) < 200
}

/** 01/02/2026 is two different days in different countries, so it needs a locale that says which. */
export function readDay(typed: string, { locale, scope }: Reading, example: string): { day: string; rest: string } {
  // Arabic dates are written with marks of direction in them.
  const text = typed.replace(/\p{Cf}/gu, '')
  const { matched, parts, isLocal } = partsOf(text, locale)
  const [year = '', month = '', date = ''] = parts
  if (matched === undefined)
    throw new Misread(phrase('Write the year, the month and the day in that order, like {example}.', { example }))
  if (year.length < 4) throw new Misread('Write the year with all four digits.')
  if (!/^\d{4}-\d\d-\d\d/.test(text) && isOfOtherCalendar(year, locale))
    throw new Misread(phrase('Write the date by the Gregorian calendar, like {example}.', { example }))
  const day = `${year}-${month.padStart(2, '0')}-${date.padStart(2, '0')}`
  if (year === '0000' || !DateTime.fromISO(day, { zone: 'utc' }).isValid)
    throw new Misread(phrase('There is no day {day} in the calendar.', { day }))
  if (isLocal) {
    const inWords = dateFormat(locale, { dateStyle: 'full', timeZone: 'UTC', calendar: 'gregory' }).format(
      new Date(day),
    )
    scope.note(phrase('Read as {day}.', { day: inWords }))
  }
  return { day, rest: text.slice(matched.length) }
}
