import { attributeFor } from './attributes.js'
import { RawHtml } from './escape.js'

/** An opening tag on its own, for an element whose attributes are known only after its content has rendered. */
export function startTag(tag: string, attributes: Record<string, unknown>): RawHtml {
  let html = `<${tag}`
  for (const [name, value] of Object.entries(attributes)) html += attributeFor(name, 'builtIn')?.write(value, '') ?? ''
  return new RawHtml(`${html}>`)
}
