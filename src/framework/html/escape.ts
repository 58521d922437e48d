const NEEDS_ESCAPING = /["&<]/

/** Escapes text for an element's content or a double-quoted attribute. */
export function escapeHtml(text: string): string {
  if (!NEEDS_ESCAPING.test(text)) return text
  let escaped = ''
  let copied = 0
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code > 60) continue
    const entity = code === 38 ? '&amp;' : code === 60 ? '&lt;' : code === 34 ? '&quot;' : undefined
    if (entity === undefined) continue
    escaped += text.slice(copied, index) + entity
    copied = index + 1
  }
  return escaped + text.slice(copied)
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
