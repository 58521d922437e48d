import { numberFormat } from '../support/intl.js'
import { phrase } from '../support/phrase.js'
import { type Codec, type Conventions, Misread } from './field.js'
import { asPlainText } from './text.js'

export interface Bounds<T> {
  min?: T
  max?: T
}

const EXACT_DIGITS = 15

export function decimalMark({ locale }: Conventions): '.' | ',' {
  return numberFormat(locale, { numberingSystem: 'latn' }).format(0.5).includes(',') ? ',' : '.'
}

function write(value: number, conventions: Conventions): string {
  const plain = /e/.test(String(value))
    ? value.toLocaleString('en', { useGrouping: false, maximumSignificantDigits: 17 })
    : String(value)
  return plain.includes('.') ? plain.replace('.', decimalMark(conventions)) : plain
}

interface Digits {
  isNegative: boolean
  whole: string
  fraction: string
  /** Set if its one mark could be meant for decimals, to say so. */
  doubt: Misread | undefined
}

export function readDigits(text: string, conventions: Conventions, isWhole = false): Digits {
  if (text.length > 100) throw new Misread('This is too long to be a number.')
  if (/\p{Sc}/u.test(text)) throw new Misread('Leave out the currency sign.')
  const mark = decimalMark(conventions)
  const groupMark = mark === '.' ? ',' : '.'
  const [, sign = '', digits = ''] = /^([-+\u2212\u2013]?)\s*(.*)$/s.exec(text) ?? []
  const [whole = '', fraction = '', ...more] = digits.replace('\u066B', mark).split(mark)
  const groups = whole.replace(/[\s'’\u066C]/g, groupMark)
  // Groups of three, or India's twos before a last three.
  const isGrouped = new RegExp(
    `^[1-9]\\d{0,2}(?:(?:[${groupMark}]\\d{3})+|(?:[${groupMark}]\\d{2})+[${groupMark}]\\d{3})$`,
  ).test(groups)
  if (more.length > 0 || !/^\d*$/.test(fraction) || !(isGrouped || /^\d*$/.test(whole)) || whole + fraction === '') {
    if (isWhole) throw new Misread('Enter a whole number, in digits only.')
    if (!digits.includes(groupMark))
      throw new Misread(phrase('Enter a number in digits, like {example}.', { example: `3${mark}75` }))
    throw new Misread(
      mark === '.'
        ? 'Enter a number with a point before the decimals, like 3.75.'
        : 'Enter a number with a comma before the decimals, like 3,75.',
    )
  }
  const isDoubtful = !digits.includes(mark) && whole.split(groupMark).length === 2
  const doubt = isDoubtful
    ? new Misread(
        phrase('{typed} can be read in two ways. Write {whole} or {fraction}.', {
          typed: whole,
          whole: whole.replace(groupMark, ''),
          fraction: whole.replace(groupMark, mark),
        }),
      )
    : undefined
  return { isNegative: sign !== '' && sign !== '+', whole: groups.replaceAll(groupMark, ''), fraction, doubt }
}

/** Whether decimals say more than the first `kept` of them. Three zeros may be someone's thousands. */
export const hasMoreDecimals = (fraction: string, kept: number): boolean =>
  fraction.length > kept && (fraction.length === 3 || /[^0]/.test(fraction.slice(kept)))

function parse(text: string, conventions: Conventions, isWhole: boolean): number {
  const { isNegative, whole, fraction, doubt } = readDigits(text, conventions, isWhole)
  if (isWhole && hasMoreDecimals(fraction, 0)) throw new Misread('Enter a whole number, with no decimals.')
  if (!isWhole && doubt) throw doubt
  const plain = `${whole || 0}.${fraction}`
  const value = Number(plain)
  const significant = (number: string): string => number.replace(/\D/g, '').replace(/^0+|0+$/g, '')
  if (
    significant(plain).length > EXACT_DIGITS &&
    significant(plain) !== significant(value.toExponential().split('e')[0] ?? '')
  ) {
    throw new Misread(
      phrase('This number has too many digits to be kept exactly. Use at most {max}.', { max: EXACT_DIGITS }),
    )
  }
  return isNegative && value !== 0 ? -value : value
}

/** `show` writes a limit for the message. */
export function boundedBy({ min, max }: Bounds<number>, show: Codec<number>['write']): Codec<number>['bound'] {
  return (value, conventions) => {
    if (min !== undefined && value < min) return phrase('Enter {min} or more.', { min: show(min, conventions) })
    return max !== undefined && value > max
      ? phrase('Enter {max} or less.', { max: show(max, conventions) })
      : undefined
  }
}

export function numberCodec(isWhole: boolean, bounds: Bounds<number>): Codec<number> {
  return {
    read(input, conventions) {
      const text = typeof input === 'number' ? undefined : asPlainText(input)
      if (text === '') return null
      const value = text === undefined ? (input as number) : parse(text, conventions, isWhole)
      if (isWhole ? Number.isSafeInteger(value) : Number.isFinite(value)) return value
      throw new Misread(
        Number.isInteger(value) ? 'This number is too large.' : isWhole ? 'Enter a whole number.' : 'Enter a number.',
      )
    },
    write,
    bound: boundedBy(bounds, write),
  }
}
