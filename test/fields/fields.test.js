import fc from 'fast-check'
import { field } from 'jifty-ts'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { checkFields } from '../../lib/fields/check.js'

const seeded = { seed: 3, numRuns: 1500 }
const LONDON = { timeZone: 'Europe/London' }

async function check(declared, input, conventions) {
  const { values, errors, warnings } = await checkFields(
    { x: declared },
    { x: input },
    { locale: 'en', timeZone: 'UTC', ...conventions },
    {},
  )
  return { value: values.x, error: errors.x?.toString(), warning: warnings.x?.toString() }
}

describe('what people type is read right', () => {
  test.each([
    ['text', '\u00A0 Zoe\u0308 \u200B', 'Zoë'],
    ['text', 'a\r\nb', 'a b'],
    ['text', '   ', null],
    ['textarea', '  one line \r\n', 'one line'],
    ['textarea', '\r\n  if a:\r\n    b\r\n', '  if a:\n    b'],
    ['password', ' pa\u0308ss ', ' päss '],
    ['email', ' Ａda＠example.com\u00A0', 'Ada@example.com'],
    ['email', 'mailto:zoë@bücher.example', 'zoë@bücher.example'],
    ['url', 'example.com/a?b', 'https://example.com/a?b'],
    ['integer', ' １２３ ', 123],
    ['integer', '−1,234', -1234],
    ['integer', '1\u202F234\u00A0567', 1_234_567],
    ['integer', '٤٢', 42],
    ['integer', '12,34,567', 1_234_567],
    ['integer', '1.234', 1234, { locale: 'de' }],
    ['decimal', '3,75', 3.75, { locale: 'de' }],
    ['decimal', '1.234,5', 1234.5, { locale: 'de' }],
    ['decimal', "1'234.5", 1234.5, { locale: 'de-CH' }],
    ['decimal', '.5', 0.5],
    ['decimal', '7.', 7],
    ['date', '２０２６/3/1', '2026-03-01'],
    ['datetime', '2025-07-01T12:00', new Date('2025-07-01T11:00Z'), LONDON],
    ['datetime', '2025-01-15 12:00', new Date('2025-01-15T12:00Z'), LONDON],
    ['datetime', '2025-07-01T12:00:00.5+02:00', new Date('2025-07-01T10:00:00.500Z'), LONDON],
    ['integer', '12.0', 12],
    ['datetime', '2026-03-31 14:30:00 UTC', new Date('2026-03-31T14:30Z'), LONDON],
    ['time', '９:05', '09:05'],
    ['time', '2:30 pm', '14:30'],
    ['time', '23:59:59', '23:59:59'],
    ['boolean', 'on', true],
    ['boolean', [], false],
  ])('%s %j', async (kind, input, value, conventions) => {
    expect(await check(field[kind](), input, conventions)).toEqual({ value })
  })
})

describe('or refused with the cause', () => {
  test.each([
    ['decimal', '3,75', 'with a point before the decimals'],
    ['decimal', '3.75', 'with a comma before the decimals', { locale: 'de' }],
    ['decimal', '1,234', 'can be read in two ways'],
    ['decimal', '1e3', 'in digits'],
    ['decimal', '0.12345678901234567890', 'too many digits'],
    ['integer', '1.5', 'no decimals'],
    ['integer', '12.000', 'no decimals'],
    ['decimal', '£1,200.50', 'Leave out the currency sign'],
    ['time', '24:30', 'time'],
    ['integer', '5²', 'digits only'],
    ['integer', '0x10', 'digits only'],
    ['integer', '1 2', 'digits only'],
    ['integer', '9007199254740993', 'too many digits'],
    ['date', '01/02/2026', 'the year, the month and the day in that order'],
    ['date', '2026-02-30', 'There is no day 2026-02-30'],
    ['datetime', '2025-03-30T01:30', 'the clocks go forward', LONDON],
    ['datetime', '2025-03-30', 'Add the time'],
    ['email', 'a@b.test, c@d.test', 'one email address'],
    ['email', 'a@b.test\r\nBcc: c@d.test', 'one email address'],
    ['url', 'javascript:alert(1)', 'web address'],
    ['text', 'a\0b', 'control character'],
    ['text', 'caf\uFFFD', 'garbled'],
    ['text', ['a', 'b'], 'one value only'],
    ['text', { a: 1 }, 'as text'],
    ['file', '/etc/hostname', 'Choose a file'],
  ])('%s %j', async (kind, input, message, conventions) => {
    expect(await check(field[kind](), input, conventions)).toEqual({ error: expect.stringContaining(message) })
  })
})

test('a time that comes twice is the first, with a warning', async () => {
  expect(await check(field.datetime(), '2025-10-26T01:30', LONDON)).toEqual({
    value: new Date('2025-10-26T00:30Z'),
    warning: expect.stringContaining('comes twice'),
  })
})

test('a line break counts once, and so does an emoji', async () => {
  expect(await check(field.textarea({ maxLength: 5 }), 'ab\r\nc😀')).toEqual({ value: 'ab\nc😀' })
  expect((await check(field.textarea({ maxLength: 5 }), 'abc\r\nde')).error).toBe(
    'Use at most 5 characters. This has 6.',
  )
})

test('bounds, defaults, choices and required', async () => {
  expect((await check(field.decimal({ min: 0.5 }), '0,25', { locale: 'fr' })).error).toBe('Enter 0,5 or more.')
  expect((await check(field.date({ max: '2026-01-01' }), '2026-01-02')).error).toBe('Choose 2026-01-01 or earlier.')
  expect(await check(field.integer({ default: async () => 7 }), undefined)).toEqual({ value: 7 })
  expect((await check(field.text({ required: true }), ' ')).error).toBe('Fill in this field.')
  const sizes = field.select({ options: async () => [1, { value: 2, label: 'Two' }], multiple: true })
  expect([await check(sizes, ['2', '1', '2']), await check(sizes, ['3'])]).toEqual([
    { value: [2, 1] },
    { error: 'Choose one of the options.' },
  ])
})

test('canonicalize comes before validate, which may be async or a Standard Schema', async () => {
  const name = field.text({
    canonicalize: async (text) => text.toLowerCase(),
    validate: async (text) => text !== 'root' || 'Taken.',
  })
  expect([await check(name, 'Ada'), (await check(name, 'ROOT')).error]).toEqual([{ value: 'ada' }, 'Taken.'])
  expect((await check(field.integer({ validate: z.number().multipleOf(5, 'In fives.') }), '7')).error).toBe('In fives.')
})

test('a number that is shown in a locale is read back the same', async () => {
  const locale = fc.constantFrom('en', 'de', 'fr', 'de-CH', 'ar-EG', 'hi')
  const property = fc.asyncProperty(
    fc.double({ min: -1e20, max: 1e20, noNaN: true }).filter((n) => Math.abs(n) > 1e-20),
    locale,
    async (value, locale) => {
      expect(await check(field.decimal(), field.decimal().write(value, { locale }), { locale })).toEqual({ value })
    },
  )
  await fc.assert(property, seeded)
})

test('no text makes a field throw, and what it reads it reads again unchanged', async () => {
  const kinds = fc.constantFrom('text', 'textarea', 'email', 'url', 'integer', 'decimal', 'date', 'datetime', 'boolean')
  const pieces = fc.constantFrom(
    ...'019.,-/:T Z+@a\n\r\0\u00A0\uD800é',
    '2026-',
    '10-',
    '25',
    ' 01:30',
    '.com',
    'http://',
  )
  const property = fc.asyncProperty(kinds, fc.string({ unit: pieces }), async (kind, text) => {
    const { value, error } = await check(field[kind](), text, LONDON)
    expect(error ? typeof error : await check(field[kind](), value)).toEqual(error ? 'string' : { value })
  })
  await fc.assert(property, seeded)
})

describe('money', () => {
  const de = { locale: 'de' }
  test.each([
    ['GBP', '£1,200.50', 120050],
    ['GBP', '1,200', 120000],
    ['GBP', '-£.5', -50],
    ['GBP', ' gbp 19.99\u00A0', 1999],
    ['GBP', 1999, 1999],
    ['EUR', '1.200,50 €', 120050, de],
    ['EUR', '12,-', 1200, de],
    ['EUR', '1\u202F200,50\u00A0€', 120050, { locale: 'fr' }],
    ['JPY', '￥１，２００', 1200],
    ['JPY', '1200円', 1200],
    ['KWD', '1.234', 1234],
  ])('%s reads %j', async (currency, input, value, conventions) => {
    expect(await check(field.money({ currency }), input, conventions)).toEqual({ value })
  })

  test.each([
    ['GBP', '1.005', 'GBP has 2 decimals, and this has 3'],
    ['GBP', '1.200', 'GBP has 2 decimals, and this has 3'],
    ['GBP', '$5', 'in GBP'],
    ['GBP', '5k', 'in GBP'],
    ['GBP', '12,50', 'with a point'],
    ['GBP', 19.99, 'smallest unit'],
    ['GBP', '99999999999999999', 'too large'],
    ['JPY', '1.5', 'no decimals'],
    ['KWD', '1,234', 'two ways'],
  ])('%s refuses %j', async (currency, input, message) => {
    expect(await check(field.money({ currency }), input)).toEqual({ error: expect.stringContaining(message) })
  })

  test('any amount is read back exactly, as a form holds it and as it is displayed', async () => {
    const locales = fc.constantFrom('en', 'en-IN', 'de', 'de-CH', 'fr', 'nl', 'ja', 'sv', 'ar-EG', 'pt-BR')
    const currencies = fc.constantFrom('GBP', 'EUR', 'USD', 'JPY', 'KWD', 'CHF', 'SEK', 'EGP')
    const property = fc.asyncProperty(fc.maxSafeInteger(), locales, currencies, async (value, locale, currency) => {
      const money = field.money({ currency })
      for (const text of [money.write(value, { locale })[0], money.display(value, { locale })])
        expect(await check(money, text, { locale }), text).toEqual({ value })
    })
    await fc.assert(property, { ...seeded, numRuns: 400 })
  })

  test('a currency is required', () => {
    expect(() => field.money({ currency: 'GPB' })).toThrow('needs a currency')
  })
})

test('JSON has to meet its schema, and its limit of nesting', async () => {
  const settings = field.json(z.object({ size: z.number().default(1), tags: z.array(z.string()) }))
  expect(await check(settings, '{ "tags": [] }')).toEqual({ value: { size: 1, tags: [] } })
  const errors = []
  for (const text of ['{ "tags": [1] }', '{ tags', '5', '['.repeat(21) + ']'.repeat(21), '{ "__proto__": {} }'])
    errors.push((await check(settings, text)).error)
  expect(errors).toEqual(
    ['tags.0: ', 'no JSON', 'object or array', '20 deep', '__proto__'].map((part) => expect.stringContaining(part)),
  )
})
