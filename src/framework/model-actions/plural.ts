import { inWords } from '../fields/field.js'

/** The first that matches a name's last word counts. */
const ENDINGS: ReadonlyArray<[RegExp, string]> = [
  [/\b(news|series|species|staff|data|media|feedback|information|equipment|settings|people)$/i, '$1'],
  [/(p)erson$/i, '$1eople'],
  [/\b(child)$/i, '$1ren'],
  [/\b(m|wom)an$/i, '$1en'],
  [/\b(shel|hal|lea)f$/i, '$1ves'],
  [/\b(quiz)$/i, '$1zes'],
  [/sis$/, 'ses'],
  [/([^aeiou])y$/, '$1ies'],
  [/([sxz]|[cs]h)$/, '$1es'],
]

/** `BlogEntry` gives "Blog entries". */
export function pluralOf(name: string): string {
  const words = inWords(name)
  const rule = ENDINGS.find(([ending]) => ending.test(words))
  return rule ? words.replace(...rule) : `${words}s`
}
