// What models and records are called. Catalogues know a model by its name in words, such as "Blog entry".
import type { Context, Model } from 'jifty-ts'

export type CrudRecord = { id: number } & Record<string, unknown>

const MOST_CHARACTERS = 80

const inWords = ({ name }: Model): string =>
  name
    .replace(/(?<=[a-z\d])(?=[A-Z])|_+/g, ' ')
    .toLowerCase()
    .replace(/./, (first) => first.toUpperCase())

/** For a list of its records. */
export const titleOf = ({ t }: Context, model: Model): string => t(model.plural)

/** For one of them. */
export const singularOf = ({ t }: Context, model: Model): string => t(inWords(model))

/** Inside a sentence. German keeps a noun's capital. */
export function nounOf(ctx: Context, model: Model): string {
  const name = singularOf(ctx, model)
  return ctx.languages.length > 0 && /^de\b/.test(ctx.language)
    ? name
    : name.replace(/^\p{Lu}(?!\p{Lu})/u, (first) => first.toLowerCase())
}

const WORDS = new Intl.Segmenter(undefined, { granularity: 'word' })

/** Ends after a whole word, unless the first is too long by itself. */
export function shortened(text: string): string {
  if (text.length <= MOST_CHARACTERS) return text
  const end = WORDS.segment(text.slice(0, MOST_CHARACTERS * 2)).containing(MOST_CHARACTERS)?.index
  const kept = end ? text.slice(0, end) : [...text.slice(0, MOST_CHARACTERS + 1)].slice(0, -1).join('')
  return `${kept.replace(/[\s,;:.]+$/, '')}…`
}

export function nameOf({ label = '' }: Model, record: CrudRecord): string {
  return shortened(String(record[label] || `#${record.id}`))
}

export const inOrder = (ctx: Context): Model[] =>
  ctx.models().toSorted((a, b) => titleOf(ctx, a).localeCompare(titleOf(ctx, b), ctx.locale))
