import { DateTime } from 'luxon'
import { phrase } from '../support/phrase.js'
import { readDay } from './days.js'
import { type Codec, type Conventions, Misread, type Reading } from './field.js'
import type { Bounds } from './numbers.js'
import { asPlainText } from './text.js'

const TIME =
  /^(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(\.\d{1,9})?)?\s*(?:(?:UTC|GMT)\s*(?=[+-]))?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i

/** Brings 14時30分, 14h30, 14.30 Uhr and the like to 14:30. */
const withColons = (text: string): string =>
  text
    .replace(/(\d) ?[時时点시] ?(?:(\d\d?) ?[分분](?: ?(\d\d?) ?[秒초])?)?$/, (_, hour, minute = '0', second) =>
      [hour, ...[minute, second ?? []].flat().map((part) => part.padStart(2, '0'))].join(':'),
    )
    .replace(/[صم]$/, (half) => (half === 'م' ? 'pm' : 'am'))
    .replace(/^(\s*\d\d?) ?(?:Uhr|h)$/i, '$1:00')
    .replace(/^(\s*\d\d?)(?:[:.]| ?h ?)(\d\d)(?: ?Uhr)?$/i, '$1:$2')

function bounded<T>({ min, max }: Bounds<T>, codec: Codec<T>): Codec<T> {
  return {
    ...codec,
    bound(value, conventions) {
      const shown = (limit: T): string => codec.write(limit, conventions).replace('T', ' ')
      if (min !== undefined && value < (min as T)) return phrase('Choose {min} or later.', { min: shown(min) })
      return max !== undefined && value > (max as T)
        ? phrase('Choose {max} or earlier.', { max: shown(max) })
        : undefined
    },
  }
}

export function dateCodec(bounds: Bounds<string>): Codec<string> {
  return bounded(bounds, {
    read(input, reading) {
      if (input instanceof Date)
        throw new Misread('Give a calendar day as text, like 2026-03-31. A Date is a moment in time.')
      const text = asPlainText(input)
      if (text === '') return null
      const { day, rest } = readDay(text, reading, '2026-03-31')
      if (rest !== '') throw new Misread('Give just the day, like 2026-03-31.')
      return day
    },
    write: String,
    display: (day, { locale }) => DateTime.fromISO(day, { zone: 'utc', locale }).toLocaleString(DateTime.DATE_MED),
  })
}

/** `HH:MM`, with `:SS` only if that is not zero, so that texts compare as times do. */
export function timeCodec(bounds: Bounds<string>): Codec<string> {
  return bounded(bounds, {
    read(input) {
      const text = asPlainText(input)
      if (text === '') return null
      const [, typed, minute, second = '00', half] =
        /^(\d\d?)(?:[:.h]([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?\s?m\.?)?$/i.exec(withColons(text)) ?? []
      const hour = Number(typed)
      const isClear = half ? hour >= 1 && hour <= 12 : minute !== undefined && hour < 24
      if (!isClear) throw new Misread('Enter a time of day, like 14:30.')
      const hours = half ? (hour % 12) + (/p/i.test(half) ? 12 : 0) : hour
      return `${String(hours).padStart(2, '0')}:${minute ?? '00'}${second === '00' ? '' : `:${second}`}`
    },
    write: String,
  })
}

function readMoment(text: string, reading: Reading): Date {
  const { timeZone, scope } = reading
  const { day, rest: typed } = readDay(text, reading, '2026-03-31 14:30')
  const rest = withColons(typed.replace(/^[,،]?\s*(?=\d)/, ' '))
  const [, hour, minute, second = '00', fraction = '', offset = ''] = TIME.exec(rest) ?? []
  const clock = `${hour?.padStart(2, '0')}:${minute}`
  const moment = DateTime.fromISO(`${day}T${clock}:${second}${fraction}${offset.replace(/^[a-z]+$/i, 'Z')}`, {
    zone: timeZone,
  })
  if (hour === undefined && /\d\s+[A-Z][\w/]{2,}$/.test(rest))
    throw new Misread('Give the zone as UTC or as an offset, like +01:00, or leave it out.')
  if (!moment.isValid || hour === '24') throw new Misread('Add the time on the 24-hour clock, like 2026-03-31 14:30.')
  if (offset !== '') return moment.toJSDate()
  if (moment.toISO()?.slice(0, 16) !== `${day}T${clock}`) {
    throw new Misread(
      phrase('There is no {clock} on {day} in {timeZone}, because the clocks go forward. Choose another time.', {
        clock,
        day,
        timeZone,
      }),
    )
  }
  const moments = moment.getPossibleOffsets().map((possible) => possible.toMillis())
  if (moments.length > 1)
    scope.warn(
      phrase('{clock} comes twice on {day}, because the clocks go back. This is the first one.', { clock, day }),
    )
  return new Date(Math.min(...moments))
}

function writeMoment(value: Date, { timeZone }: Conventions): string {
  const local = DateTime.fromJSDate(new Date(value), { zone: timeZone })
  return local.toISO()?.slice(0, local.second === 0 ? 16 : 19) ?? ''
}

export function datetimeCodec(bounds: Bounds<Date>): Codec<Date> {
  return bounded(bounds, {
    read(input, reading) {
      const text = input instanceof Date ? undefined : asPlainText(input)
      if (text === '') return null
      const moment = text === undefined ? (input as Date) : readMoment(text, reading)
      if (moment.getUTCFullYear() >= 1 && moment.getUTCFullYear() <= 9999) return moment
      throw new Misread('Give a time between the years 1 and 9999.')
    },
    write: writeMoment,
    display: (moment, { locale, timeZone: zone }) =>
      DateTime.fromJSDate(moment, { zone }).setLocale(locale).toLocaleString(DateTime.DATETIME_MED),
  })
}
