import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkFields } from '../../lib/fields/check.js'
import { field } from '../../lib/index.js'

async function read(kind, typed, locale) {
  const { values, errors, notes } = await checkFields(
    { it: field[kind](kind === 'money' ? { currency: 'CHF' } : {}) },
    { it: typed },
    { locale, timeZone: 'UTC' },
    { user: {} },
  )
  return {
    value: values.it?.toISOString?.() ?? values.it,
    error: errors.it && String(errors.it),
    note: notes.it && String(notes.it),
  }
}

test.each([
  ['de', '1.2.2026', 'Sonntag, 1. Februar 2026'],
  ['de-CH', '01. 02. 2026', 'Sonntag, 1. Februar 2026'],
  ['fr', '01/02/2026', 'dimanche 1 février 2026'],
  ['en-GB', '1-2-2026', '1 February 2026'],
  ['en-US', '2/1/2026', 'February 1, 2026'],
  ['ja', '2026年2月1日', '2026年2月1日日曜日'],
  ['en', '２０２６年２月１日', 'February 1, 2026'],
  ['ko', '2026년 2월 1일', '2026년 2월 1일'],
  ['ar-EG', '١\u200f/٢\u200f/٢٠٢٦', 'فبراير'],
])('in %s, %s is the first of February, and the form says so', async (locale, typed, shown) => {
  expect(await read('date', typed, locale)).toEqual({ value: '2026-02-01', note: expect.stringContaining(shown) })
})

test.each([
  ['en', '1/2/2026'],
  ['en-US', '1.2.2026'],
  ['en-CA', '1/2/2026'],
  ['en-JP', '1/2/2026'],
  ['ja', '1/2/2026'],
  ['tlh', '1/2/2026'],
  ['en', '1.2.26'],
  ['de', '1.2/2026'],
  ['de', '1.2.20261'],
])('in %s, %s is not guessed at', async (locale, typed) => {
  expect((await read('date', typed, locale)).error).toContain('the year, the month and the day in that order')
})

test.each([
  ['date', 'de', '1.2.26', { error: 'Write the year with all four digits.' }],
  ['date', 'th', '1/2/2569', { error: expect.stringContaining('Gregorian') }],
  ['time', 'ar-EG', '٢:٣٠ م', { value: '14:30' }],
  ['decimal', 'ar-EG', (-3.5).toLocaleString('ar-EG'), { value: -3.5 }],
  ['money', 'de-CH', 'Fr. 1’200.50', { value: 120050 }],
  ['money', 'de-CH', '1,200', { error: expect.stringContaining('two ways') }],
  ['money', 'de', '1.200', { value: 120000 }],
])('as a %s in %s, %s gives %j', async (kind, locale, typed, wanted) => {
  expect(await read(kind, typed, locale)).toEqual(wanted)
})

test('the parts are never swapped to make a day that exists', async () => {
  expect((await read('date', '2.13.2026', 'de')).error).toBe('There is no day 2026-13-02 in the calendar.')
})

test.each([
  ['de', '1.2.2026, 14:05'],
  ['de', '1.2.2026 14.05 Uhr'],
  ['fr', '01/02/2026 14h05'],
  ['ja', '2026年2月1日14時5分'],
  ['hu', '2026. 02. 01. 14:05'],
])('in %s, %s is a moment', async (locale, typed) => {
  expect((await read('datetime', typed, locale)).value).toBe('2026-02-01T14:05:00.000Z')
})

test('a day as a locale itself writes it is read as that day, or refused', async () => {
  const locales =
    'de fr es es-US es-PR it nl pl ru tr ar ar-EG he hi ja zh ko sv hu en en-US en-GB en-AU en-IN en-ZA en-PH fa th ar-SA'.split(
      ' ',
    )
  const check = async (locale, date) => {
    const typed = date.toLocaleDateString(locale, { timeZone: 'UTC' })
    const { value, error } = await read('date', typed, locale)
    if (!error || /^(?:de|fr|ja|en-GB)$/.test(locale))
      expect(value, `${locale} ${typed}`).toBe(date.toISOString().slice(0, 10))
  }
  const dates = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true })
  await fc.assert(fc.asyncProperty(fc.constantFrom(...locales), dates, check), { seed: 20, numRuns: 400 })
})
