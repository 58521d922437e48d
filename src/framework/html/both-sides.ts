// How props are read on the server, and by islands in the browser. It imports nothing, as it ships to browsers.

const UNITLESS = new RegExp(
  '^--|^(?:-[a-z]+-)?(?:animation(?:-iteration-count)?|aspect-ratio|(?:border|mask-box)-image(?:-(?:outset|slice|width))?' +
    '|box-(?:flex|flex-group|ordinal-group)|column(?:s|-count)|(?:fill-|flood-|stop-|stroke-)?opacity' +
    '|flex(?:-(?:grow|line-count|negative|order|positive|shrink))?|font-(?:size-adjust|weight)' +
    '|grid-(?:area|(?:column|row)(?:-start|-end)?)|hyphenate-limit-chars|initial-letter|line-(?:clamp|height)' +
    '|math-depth|(?:reading-)?order|orphans|scale|shape-image-threshold' +
    '|stroke-(?:dasharray|dashoffset|miterlimit|width)|tab-size|widows|z-index|zoom)$',
)

/** `marginTop` is `margin-top`. */
export function cssName(key: string): string {
  if (key.startsWith('-')) return key
  if (key === 'cssFloat') return 'float'
  return key.replace(/^webkit(?=[A-Z])|[A-Z]/g, '-$&').toLowerCase()
}

/** A number stands alone where CSS gives it a meaning, and is in pixels elsewhere. */
export const unitOf = (property: string): string => (UNITLESS.test(property) ? '' : 'px')

const HYPHENATED_IN_SVG = new RegExp(
  '^(?:accent|alignment|arabic|baseline|cap|color|dominant|enable|fill|flood|font|horiz|letter|lighting|overline|paint' +
    '|pointer|rendering|shape|stop|strikethrough|stroke|transform|underline|unicode|units|vector|vert|word)[A-Z]' +
    '|^(?:clip(?:Path|Rule)|glyph[NO].*|imageRendering|marker(?:Start|Mid|End)|maskType|text(?:Anchor|Decoration|Rendering)' +
    '|v(?:Alphabetic|Hanging|Ideographic|Mathematical)|writingMode|xHeight)$',
)

/** `strokeWidth` is `stroke-width`, while `viewBox` stays. */
export function svgName(prop: string): string {
  if (prop === 'panose1') return 'panose-1'
  return HYPHENATED_IN_SVG.test(prop) ? cssName(prop) : prop
}

/** Attributes that are turned off by the word "false", not by leaving them out. */
export const SPELLS_OUT_FALSE = /^(?:.{4}-|(?:contenteditable|draggable|spellcheck|writingsuggestions)$)/i

export const HOLDS_URL = /^(?:href|src|action|formaction|xlink:?href|data|poster|cite|background|ping|to|from)$/i

// Browsers skip leading control characters, and tabs and line breaks anywhere in a URL.
const SCRIPT_URL = new RegExp(
  `^[\\0- ]*(?:${['javascript:', 'vbscript:'].map((scheme) => [...scheme].join('[\\t\\n\\r]*')).join('|')})`,
  'i',
)

export const blockScriptUrl = (url: string): string => (SCRIPT_URL.test(url) ? 'about:blank#blocked' : url)
