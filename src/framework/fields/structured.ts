// Fields whose value has parts: JSON, groups and lists. A part is named by a path, such as `lines.2.price`.

import type { Translate } from '../i18n/translate.js'
import { phrase } from '../support/phrase.js'
import { type Codec, type Field, type Fields, inWords, Misread } from './field.js'

export const MOST_ROWS = 1000
const MOST_LEVELS = 20

function checkJson(value: unknown, depth = 0): void {
  if (typeof value === 'bigint') throw new Misread('This holds a bigint, which JSON cannot.')
  if (typeof value !== 'object' || value === null) return
  if (depth === MOST_LEVELS) throw new Misread(phrase('This is nested more than {max} deep.', { max: MOST_LEVELS }))
  if (Object.hasOwn(value, '__proto__')) throw new Misread('No key may be named __proto__.')
  for (const part of Object.values(value)) checkJson(part, depth + 1)
}

function parse(text: string): unknown {
  try {
    return text.trim() === '' ? null : JSON.parse(text)
  } catch (error) {
    throw new Misread(phrase('This is no JSON: {reason}.', { reason: (error as Error).message }))
  }
}

export const jsonCodec: Codec<object> = {
  read(input) {
    const value = typeof input === 'string' ? parse(input) : input
    if (typeof value !== 'object') throw new Misread('Give a JSON object or array.')
    checkJson(value)
    return value
  },
  pickInput: ([text]) => text,
  write: (value) => JSON.stringify(value, null, 2),
  display: (value) => JSON.stringify(value),
}

/** check.ts reads the parts of a group or a list. This only writes them. */
export function partsCodec(fields: Fields): Codec<object> {
  const rowsOf = (value: object): Array<Record<string, unknown>> => [value].flat() as never
  const entries = Object.entries(fields)
  return {
    read: (input) => input as object,
    write: (value, conventions) =>
      JSON.stringify(
        rowsOf(value).map((row) =>
          entries.map(([name, field]) => field.write(row[name] || (row[name] === 0 ? 0 : null), conventions)),
        ),
      ),
    display: (value, conventions) =>
      rowsOf(value)
        .map((row) =>
          entries
            .map(([name, field]) => field.display(row[name], conventions))
            .filter(Boolean)
            .join(', '),
        )
        .join('; '),
  }
}

/** A path without its rows: `lines.price`. */
export const patternOf = (path: string): string => path.replace(/\.\d+(?=\.|$)/g, '')

export function fieldAt(fields: Fields, path: string): Field | undefined {
  let field: Field | undefined
  let within: Fields | undefined = fields
  for (const name of patternOf(path).split('.')) {
    field = within && Object.hasOwn(within, name) ? within[name] : undefined
    within = field?.options.fields
  }
  return field
}

export function valueAt(values: unknown, path: string): unknown {
  return path
    .split('.')
    .reduce((holder, name) => (Object.hasOwn(Object(holder), name) ? Object(holder)[name] : undefined), values)
}

/** `lines.2.price` gives "Lines 3, Price". */
export function labelAt(fields: Fields, path: string, t: Translate): string {
  const names = path.split('.')
  const parts = names.map((name, index) => {
    if (/^\d+$/.test(name)) return ` ${Number(name) + 1}`
    const field = fieldAt(fields, names.slice(0, index + 1).join('.'))
    return `${index > 0 ? ', ' : ''}${t(field?.labelPhraseFor(name) ?? inWords(name))}`
  })
  return parts.join('')
}

/** What goes before a column of a child record, among the digests of what a form showed. */
export const inRow = (list: string, id: unknown): string => `${list}#${id}.`
