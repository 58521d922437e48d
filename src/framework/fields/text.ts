import { domainToASCII, domainToUnicode } from 'node:url'
import { phrase } from '../support/phrase.js'
import { type Codec, Misread } from './field.js'

export interface LengthBounds {
  /** In characters. A line break counts as one. */
  minLength?: number
  maxLength?: number
}

const INVISIBLE = /[\s\u200B\u2060\u200E\u200F\u061C]/

/** Also trims the invisible characters that come along with pasted text. */
function trim(text: string): string {
  let [start, end] = [0, text.length]
  while (start < end && INVISIBLE.test(text.charAt(start))) start++
  while (start < end && INVISIBLE.test(text.charAt(end - 1))) end--
  return text.slice(start, end)
}

function asText(input: unknown): string {
  if (typeof input !== 'string' && typeof input !== 'number') throw new Misread('Give this as text.')
  const text = String(input)
  if (/[\uFFFD\p{Cs}]/u.test(text))
    throw new Misread('Part of this text was garbled on the way. Type the character shown as \uFFFD again.')
  if (/[^\P{Cc}\s]/u.test(text))
    throw new Misread('This has an invisible control character in it. Type it again instead of pasting.')
  return text.normalize('NFC').replace(/\r\n?/g, '\n')
}

/** Text that has a syntax: full-width letters and digits, and other scripts' digits, become ASCII. */
export function asPlainText(input: unknown): string {
  return trim(asText(input))
    .replace(/[\uFF01-\uFF5E]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[\u0660-\u0669\u06F0-\u06F9]/g, (digit) => String(digit.charCodeAt(0) % 16))
}

function textCodec(
  read: (input: unknown) => string,
  { minLength = 0, maxLength = Number.POSITIVE_INFINITY }: LengthBounds,
): Codec<string> {
  return {
    read: (input) => read(input) || null,
    write: String,
    bound(value) {
      const { length } = [...value]
      if (length < minLength)
        return phrase('Use at least {min} characters. This has {count}.', { min: minLength, count: length })
      return length > maxLength
        ? phrase('Use at most {max} characters. This has {count}.', { max: maxLength, count: length })
        : undefined
    },
  }
}

function readLines(input: unknown): string {
  const text = asText(input)
  const trimmed = trim(text)
  // In several lines, the first one's indentation means something.
  const indentation = trimmed.includes('\n') ? text.slice(0, text.indexOf(trimmed)).split('\n').at(-1) : ''
  return indentation?.replace(/[^ \t]/g, '') + trimmed
}

/** An address with its domain in punycode, and in its own letters. They name one mailbox. */
export function spellingsOf(address: string): string[] {
  const [, name, domain = ''] = /^(.*@)(.*(?:xn--|[^ -~]).*)$/is.exec(address.slice(0, 300)) ?? []
  const ascii = domainToASCII(domain)
  return name && ascii ? [name + ascii, name + domainToUnicode(ascii)] : []
}

function readEmail(input: unknown): string {
  const text = asPlainText(input).replace(/^mailto:/i, '')
  if (text === '') return ''
  if (text.length > 254) throw new Misread('An email address has at most 254 characters.')
  const [, domain = ''] = /^[^\s@<>(),;:"\\[\]\p{Cf}]+@([^\s@/?#%\\\p{Cf}]+)$/u.exec(text) ?? []
  if (!/^(?:[a-z\d-]+\.)+[a-z][a-z\d-]+$/.test(domainToASCII(domain)))
    throw new Misread('Enter one email address, with no spaces, like name@example.com.')
  const spellings = spellingsOf(text)
  return spellings.some((usual) => usual.toLowerCase() === text.toLowerCase()) ? text : (spellings[1] ?? text)
}

function readUrl(input: unknown): string {
  const text = asPlainText(input)
  const url = /^[^\s/:@.]+\.[^\s/:@]+(?::\d+)?(?:[/?#]|$)/.test(text.slice(0, 300)) ? `https://${text}` : text
  if (url === '' || (/^https?:\/\/\S+$/i.test(url) && URL.canParse(url))) return url
  throw new Misread('Enter a web address, with no spaces, like https://example.com.')
}

export const TEXT_CODECS = {
  text: (bounds: LengthBounds) => textCodec((input) => trim(asText(input)).replace(/\n+/g, ' '), bounds),
  textarea: (bounds: LengthBounds) => textCodec(readLines, bounds),
  email: (bounds: LengthBounds) => textCodec(readEmail, bounds),
  url: (bounds: LengthBounds) => textCodec(readUrl, bounds),
  // Spaces count in a password, and in what a program put in the form.
  password: (bounds: LengthBounds) => textCodec(asText, bounds),
  hidden: (bounds: LengthBounds) => textCodec(asText, bounds),
}
