// What a model is called. Catalogues know it by its name in words, such as "Blog entry".
import type { Context, Model } from 'jifty-ts'

const inWords = ({ name }: Model): string =>
  name
    .replace(/(?<=[a-z\d])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/./, (first) => first.toUpperCase())

export function titleOf({ t }: Context, model: Model): string {
  const translated = t(inWords(model))
  return translated === inWords(model) ? model.name : translated
}

/** Inside a sentence. German keeps a noun's capital. */
export function nounOf({ t, language, languages }: Context, model: Model): string {
  const name = t(inWords(model))
  return languages.length > 0 && /^de\b/.test(language)
    ? name
    : name.replace(/^\p{Lu}(?!\p{Lu})/u, (first) => first.toLowerCase())
}
