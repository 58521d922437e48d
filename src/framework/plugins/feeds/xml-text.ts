// Text as the `feed` package needs it, so that a reader shows just what was written.

/** What XML cannot hold, even escaped: most control characters, half a surrogate pair, and two non-characters. */
const NOT_XML = /[^\P{Cc}\t\n]|[\p{Cs}\uFFFE\uFFFF]/gu

const clean = (text: string): string => text.replace(/[\v\f]/g, ' ').replace(NOT_XML, '')

/** The package would take an `&amp;` that someone typed for one that is already escaped. */
export const asText = (text: string): string => clean(text).replaceAll('&', '&amp;')

/** For summaries, and the titles of Atom entries, which are declared to be HTML. */
export const asHtml = (text = ''): string =>
  clean(text).replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)

/** An RSS title is plain text, but readers take one that looks like markup for HTML. So only such a one is escaped. */
export function asRssTitle(text: string): string {
  return /<[a-z/!?]|&#?\w+;|]]>/i.test(clean(text)) ? asHtml(text) : clean(text)
}
