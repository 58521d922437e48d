/**
 * How what is written at some place will be read. `raw` is the inside of a `<script>` or `<style>`, where no entity
 * is undone. `inert` is HTML in which those two tags may have no such effect, so their text has to stay escaped.
 */
export type Syntax = 'html' | 'inert' | 'raw' | 'svg' | 'math' | 'xml' | 'text'

const tags = (names: string): ReadonlySet<string> => new Set(names.split(' '))

export const VOID_ELEMENTS = tags('area base br col command embed hr img input keygen link meta param source track wbr')
export const RAW_TEXT_ELEMENTS = tags('script style xmp iframe noembed noframes')
/** Parsers drop a line break that opens one of these. */
export const DROP_FIRST_LINE_BREAK = tags('pre textarea listing')

const MAKE_INERT = tags('select textarea title')
const HTML_IN_SVG = tags('foreignObject desc title')
const HTML_IN_MATH = tags('mi mo mn ms mtext')

/** The syntax of an element's own tag, given that of the place where it stands. */
export function syntaxOf(tag: string, place: Syntax): Syntax {
  if (place !== 'html') return place === 'raw' ? 'inert' : place
  const name = tag.toLowerCase()
  if (name === 'svg') return 'svg'
  // The last two stay MathML even in the HTML inside an <mi>.
  return name === 'math' || name === 'mglyph' || name === 'malignmark' ? 'math' : 'html'
}

/** The syntax of an element's content, given the element's own. */
export function syntaxInside(tag: string, own: Syntax): Syntax {
  if (own === 'html') return RAW_TEXT_ELEMENTS.has(tag) ? 'raw' : MAKE_INERT.has(tag) ? 'inert' : 'html'
  if (own === 'svg') return HTML_IN_SVG.has(tag) ? 'html' : 'svg'
  return own === 'math' && HTML_IN_MATH.has(tag) ? 'html' : own
}

export function isVoid(tag: string, own: Syntax): boolean {
  return own !== 'xml' && VOID_ELEMENTS.has(tag)
}

/** The syntax of a document of this media type. */
export function syntaxFor(type: string): Syntax {
  return /^text\/html\b/i.test(type) ? 'html' : /^[^;]*[/+]xml\b/i.test(type) ? 'xml' : 'text'
}
