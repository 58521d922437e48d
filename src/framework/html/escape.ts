// A parser would read a bare carriage return as a line feed.
export const ENTITIES: Readonly<Record<string, string>> = { '"': '&quot;', '&': '&amp;', '<': '&lt;', '\r': '&#13;' }
const NEEDS_ESCAPING = /["&<\r]/
const ALL_TO_ESCAPE = new RegExp(NEEDS_ESCAPING, 'g')

const entityFor = (character: string): string => ENTITIES[character] as string

/** Escapes text for an element's content or a double-quoted attribute. */
export function escapeHtml(text: string): string {
  return NEEDS_ESCAPING.test(text) ? text.replace(ALL_TO_ESCAPE, entityFor) : text
}

const NOT_IN_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

/** Leaves out the characters that XML has no way to write. */
export function escapeXml(text: string): string {
  return escapeHtml(text.replace(NOT_IN_XML, '')).replaceAll('>', '&gt;')
}

/**
 * Keeps the text of a `<script>` or `<style>` from ending its element, or a `<noscript>` around it.
 * Inside a string of JSON, JavaScript or CSS, the result means what the original did.
 */
export function guardRawText(tag: string, text: string): string {
  const guarded = text.replace(new RegExp(`</(?=${tag}|noscript)`, 'gi'), '<\\/')
  // After these two, a parser passes over the real end tag.
  if (tag !== 'script' || !text.includes('<!--')) return guarded
  return guarded.replace(/(?<=<)s(?=cript)/gi, (letter) => (letter === 's' ? '\\u0073' : '\\u0053'))
}

/** JSON that cannot close the `<script>` element that holds it. */
export function scriptJson(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c')
}

export class RawHtml {
  constructor(readonly html: string) {}
}

/** Marks trusted markup, which goes into the page unescaped. Never pass it text that a visitor wrote. */
export function raw(html: string): RawHtml {
  return new RawHtml(html)
}
