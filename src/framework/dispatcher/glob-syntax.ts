export type Token =
  | { kind: 'text'; text: string }
  | { kind: 'class'; test: RegExp }
  | { kind: 'choice'; options: Token[][] }
  /** Captures between `least` and `most` characters. */
  | { kind: 'wildcard'; accepts: 'anything' | 'name' | 'digit'; least: number; most: number }

const NEXT_TOKEN = /\*\*|\*|#|\?+|\[(?:\\\]|[^\]])+\]|\{(?:\\\}|[^}])+\}|[^*#?[{]+|./gsu
const OPTION = /,((?:\[(?:\\\]|[^\]])+\]|[^,])*)/gsu

function characterClass(source: string): RegExp {
  const body = source.slice(1, -1).replace(/\\([^dswDSW\]\\-])/gu, '$1')
  return new RegExp(`[${body}]`, 'uy')
}

function toToken(source: string, fillsSegment: boolean): Token {
  const many = Number.POSITIVE_INFINITY
  if (source === '**') return { kind: 'wildcard', accepts: 'anything', least: 0, most: many }
  if (source === '*') return { kind: 'wildcard', accepts: 'name', least: fillsSegment ? 1 : 0, most: many }
  if (source === '#') return { kind: 'wildcard', accepts: 'digit', least: 1, most: many }
  if (source.startsWith('?')) return { kind: 'wildcard', accepts: 'name', least: source.length, most: source.length }
  if (source.length > 2 && source.startsWith('[')) return { kind: 'class', test: characterClass(source) }
  if (source.length > 2 && source.startsWith('{')) {
    const options = source.slice(1, -1).replaceAll('\\}', '}')
    // The leading comma keeps an empty first option.
    return { kind: 'choice', options: [...`,${options}`.matchAll(OPTION)].map((option) => parseGlob(option[1] ?? '')) }
  }
  return { kind: 'text', text: source }
}

/** Throws a SyntaxError for a malformed character class. An unclosed bracket is plain text. */
export function parseGlob(glob: string): Token[] {
  return [...glob.matchAll(NEXT_TOKEN)].map(({ 0: source, index }) => {
    const next = glob[index + 1]
    return toToken(source, glob[index - 1] === '/' && (next === '/' || next === undefined))
  })
}
