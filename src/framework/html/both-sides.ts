// How props are read on the server, and by islands in the browser. This file ships to browsers.
import { type ComponentChildren, h, type VNode } from 'preact'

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

/** The attribute of the element that holds one of an island's slots: markup that the server rendered for it. */
export const SLOT = 'data-jifty-slot'

/** What an island gets in place of such markup. */
export function ServerMarkup({ slot }: { slot: string }): ComponentChildren {
  return h('jifty-slot', { style: 'display:contents', [SLOT]: slot })
}

/** The slot that an element holds. One that is its only child needs no element of its own, so it can be table rows. */
export function slotIn(props: Record<string, unknown>): string | undefined {
  const child = props.children as VNode<{ slot: string }> | undefined
  return child?.type === ServerMarkup ? child.props.slot : (props[SLOT] as string | undefined)
}

/** Makes `useId` count from the same prefix on both sides. */
export function IdScope(
  this: object,
  { prefix, children }: { prefix: string; children?: ComponentChildren },
): ComponentChildren {
  ;(this as { __m?: unknown }).__m ??= [prefix, 0]
  return children
}
