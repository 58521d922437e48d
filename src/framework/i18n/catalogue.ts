// The translations in one PO file, and where those files are.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Elements, parseMessage } from '../support/icu.js'
import { type Entry, keyOf, mistakeAt, parsePo } from './po.js'

export const LOCALES_FOLDER = 'locales'

/** The content of each file in one folder, by the name to give in a message. */
export type PoFiles = ReadonlyMap<string, Buffer>

export function readPoFiles(folder: string, shownAs = folder): PoFiles {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => /^[^.].*\.po$/.test(name)) : []
  return new Map(names.sort().map((name) => [`${shownAs}/${name}`, readFileSync(join(folder, name))]))
}

export const readAppPoFiles = (root: string): PoFiles => readPoFiles(join(root, LOCALES_FOLDER), LOCALES_FOLDER)

/** Editors write `de_AT.po` for `de-AT`. */
export function fileFor(files: PoFiles, language: string): string | undefined {
  return [...files.keys()].find((file) =>
    file.replaceAll('_', '-').toLowerCase().endsWith(`/${language.toLowerCase()}.po`),
  )
}

export const hasTags = (message: string): boolean => /<([\w-]+)>.*<\/\1>/s.test(message)

const TAG = 8

/** Each as it is written: `{name}` or `<link>`. With `isText`, those that quoting has turned into text. */
function namesIn(elements: Elements, isText = false): string[] {
  return elements.flatMap((element) => {
    if (element.type === 0) return isText ? (element.value.match(/\{\w+\}|<\w+>/g) ?? []) : []
    if (!('value' in element)) return []
    const branches = 'options' in element ? Object.values(element.options).map(({ value }) => value) : []
    const inner = [...branches, 'children' in element ? element.children : []].flatMap((own) => namesIn(own, isText))
    return isText ? inner : [element.type === TAG ? `<${element.value}>` : `{${element.value}}`, ...inner]
  })
}

function pluralFormsIn(elements: Elements): string[] {
  return elements.flatMap((element) => {
    const options = 'options' in element ? element.options : {}
    const inner = [...Object.values(options).map(({ value }) => value), 'children' in element ? element.children : []]
    return [...('pluralType' in element ? Object.keys(options) : []), ...inner.flatMap(pluralFormsIn)]
  })
}

function namesOfSource(source: string): string[] | undefined {
  try {
    return namesIn(parseMessage(source, hasTags(source)))
  } catch {
    // It is a label or the like, whose braces are only text.
    return undefined
  }
}

export function problemWith({ source, translation, plural }: Entry): string | undefined {
  if (plural) return 'Write a plural in one msgid and one msgstr, like {count, plural, one {# file} other {# files}}.'
  const known = /[{}<]/.test(source + translation) ? namesOfSource(source) : undefined
  if (known === undefined) return undefined
  let elements: Elements
  try {
    elements = parseMessage(translation, hasTags(source))
  } catch (error) {
    const reason = (error as Error).message.toLowerCase().replaceAll('_', ' ')
    return `The translation is no ICU message: ${reason}. Check its braces and tags, and that a plural has “other”.`
  }
  const unknown = namesIn(elements).find((name) => !known.includes(name))
  if (unknown)
    return `The translation has ${unknown}, and its source has ${[...new Set(known)].join(', ') || 'no such thing'}.`
  const form = pluralFormsIn(elements).find((own) => !/^(?:=\d+|zero|one|two|few|many|other)$/.test(own))
  if (form) return `A plural has no form “${form}”. Keep zero, one, two, few, many and other in English.`
  const quoted = namesIn(elements, true).find((name) => known.includes(name))
  return quoted && `The apostrophe turns ${quoted} into plain text. Write it as ’, or twice.`
}

export const isInUse = ({ source, translation, plural, flags, isObsolete }: Entry): boolean =>
  source !== '' &&
  (translation !== '' || plural?.forms.some(Boolean) === true) &&
  !isObsolete &&
  !flags.includes('fuzzy')

/** Throws at the first that is in use and broken. */
function checkEntries(entries: readonly Entry[], file: string): void {
  for (const entry of entries.filter(isInUse)) {
    const problem = problemWith(entry)
    if (problem) throw mistakeAt(file, entry.line, problem)
  }
}

/** By the source text. The stock ones are tested, and need no check at each start. */
export function readCatalogue(
  bytes: Buffer,
  file: string,
  isTrusted = false,
): Array<[key: string, translation: string]> {
  const entries = parsePo(bytes, file)
  if (!isTrusted) checkEntries(entries, file)
  return entries.filter(isInUse).map((entry) => [keyOf(entry), entry.translation])
}
