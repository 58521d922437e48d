// A parser would read a bare carriage return as a line feed.
const NEEDS_ESCAPING = /["&<\r]/

/** Escapes text for an element's content or a double-quoted attribute. */
export function escapeHtml(text: string): string {
  if (!NEEDS_ESCAPING.test(text)) return text
  let escaped = ''
  let copied = 0
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code > 60) continue
    const entity =
      code === 38 ? '&amp;' : code === 60 ? '&lt;' : code === 34 ? '&quot;' : code === 13 ? '&#13;' : undefined
    if (entity === undefined) continue
    escaped += text.slice(copied, index) + entity
    copied = index + 1
  }
  return escaped + text.slice(copied)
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
