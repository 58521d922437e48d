// Case and alphabetical order, worked out alike in both databases, whatever their locale. SQLite calls the functions
// here, and PostgreSQL gets the same steps as SQL.

type Replacements = ReadonlyArray<readonly [from: string, to: string]>

/** Small letters that differ although their capitals do not. The third is what İ turns into. */
const SAME_LETTERS: Replacements = [
  ['ß', 'ss'],
  ['ς', 'σ'],
  ['i\u0307', 'i'],
  ['ı', 'i'],
]
/** Letters that Unicode does not take apart. */
const PLAIN_LETTERS: Replacements = [
  ['æ', 'ae'],
  ['œ', 'oe'],
  ['ø', 'o'],
  ['ł', 'l'],
  ['đ', 'd'],
  ['ð', 'd'],
  ['ħ', 'h'],
  ['þ', 'th'],
]
const NOT_ASCII = /[^\0-\x7f]/

const replaced = (text: string, pairs: Replacements): string =>
  pairs.reduce((result, [from, to]) => result.replaceAll(from, to), text)

export function foldCase(text: string): string {
  return NOT_ASCII.test(text) ? replaced(text.toLowerCase(), SAME_LETTERS) : text.toLowerCase()
}

/** Without case or accents. Keys compare by code point. */
export function sortKey(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase()
  return replaced(foldCase(text.normalize('NFKD').replace(/[\u0300-\u036f]/g, '')), PLAIN_LETTERS)
}

/** Each takes and gives SQL. */
export interface TextSql {
  foldCase(text: string): string
  sortKey(text: string): string
  byCodePoint(text: string): string
  position: string
}

const replacedInSql = (text: string, pairs: Replacements): string =>
  pairs.reduce((result, [from, to]) => `replace(${result}, '${from}', '${to}')`, text)
const byCodePoint = (text: string): string => `(${text} collate "C")`
const foldWithIcu = (text: string): string => replacedInSql(`lower(${text} collate "und-x-icu")`, SAME_LETTERS)
const withoutAccents = (text: string): string =>
  `regexp_replace(normalize(${text}, NFKD), E'[\\u0300-\\u036f]', '', 'g')`
const unlessAscii = (text: string, otherwise: string): string =>
  `(case when octet_length(${text}) = length(${text}) then lower${byCodePoint(text)} else ${byCodePoint(otherwise)} end)`

export const TEXT_SQL = {
  sqlite: {
    foldCase: (text) => `jifty_fold(${text})`,
    sortKey: (text) => `jifty_sort_key(${text})`,
    byCodePoint: (text) => text,
    position: 'instr',
  },
  postgres: {
    foldCase: (text) => unlessAscii(text, foldWithIcu(text)),
    sortKey: (text) => unlessAscii(text, replacedInSql(foldWithIcu(withoutAccents(text)), PLAIN_LETTERS)),
    byCodePoint,
    position: 'strpos',
  },
  /** A server that was built without ICU, or a database that is not UTF-8, goes by its own locale. */
  plainPostgres: {
    foldCase: (text) => `lower(${text})`,
    sortKey: (text) => `lower(${text})`,
    byCodePoint,
    position: 'strpos',
  },
} satisfies Record<string, TextSql>

export const KNOWS_UNICODE = `select 1 from pg_collation where collname = 'und-x-icu'
  and current_setting('server_encoding') = 'UTF8' and current_setting('server_version_num')::int >= 130000`
