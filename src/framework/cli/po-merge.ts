// Brings a catalogue up to the source. No translation is ever dropped: one that is not needed becomes obsolete.

import { closest, distance } from 'fastest-levenshtein'
import { problemWith } from '../i18n/catalogue.js'
import { type Entry, keyOf } from '../i18n/po.js'
import type { Found } from './po-extract.js'

const ICU = 'icu-message-format'
const MOST_PLACES = 5

const blank = (source: string, context?: string): Entry => ({
  source,
  context,
  translation: '',
  comments: [],
  flags: [],
  isObsolete: false,
  line: 0,
})
const isTranslated = ({ translation, plural }: Entry): boolean => translation !== '' || plural !== undefined

/** The file is written as UTF-8, whatever it was. */
function headerFor(language: string, old: Entry = blank('')): Entry {
  const type = 'Content-Type: text/plain; charset=UTF-8\n'
  const kept =
    old.translation ||
    `Language: ${language.replaceAll('-', '_')}\nMIME-Version: 1.0\nContent-Transfer-Encoding: 8bit\n`
  const hasType = /^Content-Type:/im.test(kept)
  return {
    ...old,
    translation: hasType ? kept.replace(/^Content-Type:.*\n?/im, type) : kept.replace(/\n?$/, '\n') + type,
  }
}

/** A source that was only reworded starts from its old translation, which is not used until someone has looked at it. */
function guessFor({ source, context }: Found, gone: readonly Entry[]): Entry {
  const sources = gone.map((entry) => entry.source)
  const near = gone[sources.indexOf(sources.length > 0 ? closest(source, sources) : '')]
  if (!near || distance(near.source, source) > source.length / 3) return blank(source, context)
  return { ...blank(source, context), translation: near.translation, flags: ['fuzzy'] }
}

function withPlaces(entry: Entry, places: readonly string[]): Entry {
  const notes = [...new Set(places)]
    .slice(0, MOST_PLACES)
    .map((place) => (/:\d+$/.test(place) ? `#: ${place}` : `#. ${place}`))
  const flags = entry.source.includes('{') ? [...new Set([...entry.flags, ICU])] : [...entry.flags]
  const own = entry.comments.filter((comment) => !/^#(?::|\. The (?:model |action |page |framework$))/.test(comment))
  // Nothing has checked an obsolete translation, and a broken one would keep the app from starting.
  if (entry.isObsolete && places.length > 0 && problemWith(entry) && !flags.includes('fuzzy')) flags.push('fuzzy')
  return { ...entry, isObsolete: false, flags, comments: [...own, ...notes.sort()] }
}

/** `isSupplied` tells of a text that the framework or a plugin translates. It is listed only if the file has it. */
export function mergeCatalogue(
  language: string,
  old: readonly Entry[],
  found: readonly Found[],
  isSupplied: (key: string) => boolean = () => false,
): Entry[] {
  const wanted = new Map<string, Found[]>()
  for (const one of found) wanted.set(keyOf(one), [...(wanted.get(keyOf(one)) ?? []), one])
  const worth = (entry: Entry): number => (isTranslated(entry) ? 2 : 0) + (entry.isObsolete ? 0 : 1)
  const best = new Map(old.toSorted((a, b) => worth(a) - worth(b)).map((entry) => [keyOf(entry), entry]))
  const isUsed = (entry: Entry): boolean => wanted.has(keyOf(entry)) && best.get(keyOf(entry)) === entry
  const others = old.filter((entry) => entry.source !== '' && isTranslated(entry) && !isUsed(entry))
  const rewordings = others.filter((entry) => !entry.isObsolete && isSupplied(keyOf(entry)))
  const gone = others.filter((entry) => !rewordings.includes(entry))

  const current = [...wanted].flatMap(([key, places]) => {
    const own = best.get(key)
    if (isSupplied(key) && !(own && isTranslated(own))) return []
    const entry =
      own ??
      guessFor(
        places[0] as Found,
        gone.filter(({ plural }) => !plural),
      )
    return withPlaces(
      entry,
      places.map(({ place }) => place),
    )
  })
  const obsolete = gone.map((entry) => ({ ...withPlaces(entry, []), isObsolete: true }))
  return [headerFor(language, best.get('')), ...current, ...rewordings, ...obsolete]
}
