import { escapeHtml } from './escape.js'

// Numbers get `px` except for these, as in preact-render-to-string.
const UNITLESS = new RegExp(
  '^(?:--.*|animation-iteration-count|border-image-(?:outset|slice|width)|box-(?:flex|flex-group|ordinal-group)' +
    '|column-count|(?:fill-|flood-|stop-|stroke-)?opacity|flex(?:-(?:grow|negative|order|positive|shrink))?' +
    '|font-weight|grid-(?:column|row)|line-(?:clamp|height)|order|orphans' +
    '|stroke-(?:dasharray|dashoffset|miterlimit|width)|tab-size|widows|z-index|zoom)$',
)
const REMEMBERED_PROPERTIES = 1000

interface Property {
  opening: string
  afterNumber: string
}

const properties = new Map<string, Property>()

function describe(key: string): Property {
  const name = key.startsWith('-') ? key : key.replace(/[A-Z]/g, '-$&').toLowerCase()
  const property = { opening: `${escapeHtml(name)}:`, afterNumber: UNITLESS.test(name) ? ';' : 'px;' }
  if (properties.size < REMEMBERED_PROPERTIES) properties.set(key, property)
  return property
}

/** A style object as escaped CSS declarations. */
export function styleText(style: Record<string, unknown>): string {
  let css = ''
  for (const key in style) {
    const value = style[key]
    if (value == null || value === '') continue
    const { opening, afterNumber } = properties.get(key) ?? describe(key)
    css += typeof value === 'number' ? opening + value + afterNumber : `${opening}${escapeHtml(String(value))};`
  }
  return css
}
