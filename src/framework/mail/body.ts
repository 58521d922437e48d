// A mail is read away from the site, and sometimes as plain text.
import type { FormatCallback } from 'html-to-text'
import type { DefaultTreeAdapterTypes as Html } from 'parse5'

/** Where a URL from the root can start, in each attribute that may have one. */
const URL_STARTS: Record<string, RegExp> = {
  ...Object.fromEntries(['href', 'src', 'background', 'poster'].map((name) => [name, /^(?=\/(?!\/))/g])),
  srcset: /(?<=^\s*|,\s*)(?=\/(?!\/))/g,
  style: /(?<=url\(\s*['"]?)(?=\/(?!\/))/g,
}

function* elementsIn(parent: Html.ParentNode): Generator<Html.Element> {
  for (const child of parent.childNodes) {
    if (!('tagName' in child)) continue
    yield child
    yield* elementsIn(child)
  }
}

/** `home` is the full URL of the app's root. A path that has the base already does not get it twice. */
export async function withFullUrls(html: string, home: URL): Promise<string> {
  const { parse } = await import('parse5')
  const base = home.pathname.replace(/\/$/, '')
  const edits: Array<{ start: number; end: number; text: string }> = []
  for (const { attrs, sourceCodeLocation } of elementsIn(parse(html, { sourceCodeLocationInfo: true }))) {
    for (const { name, value } of attrs.filter((own) => Object.hasOwn(URL_STARTS, own.name))) {
      const prefixAt = (_: string, at: number): string => home.origin + (value.startsWith(`${base}/`, at) ? '' : base)
      const [full, place] = [value.replace(URL_STARTS[name] as RegExp, prefixAt), sourceCodeLocation?.attrs?.[name]]
      const text = `${name}="${full.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`
      if (full !== value && place) edits.push({ start: place.startOffset, end: place.endOffset, text })
    }
  }
  // The parser may repeat an element that it had to reopen.
  const once = [...new Map(edits.map((edit) => [edit.start, edit])).values()].sort((a, b) => b.start - a.start)
  return once.reduce((result, { start, end, text }) => result.slice(0, start) + text + result.slice(end), html)
}

const cell: FormatCallback = (element, walk, builder) => {
  const cells = element.parent?.children.filter(({ type }) => type === 'tag') ?? []
  if (cells[0] !== element) builder.addInline(' | ')
  walk(element.children, builder)
}

const imageText: FormatCallback = ({ attribs }, _walk, builder) => builder.addInline(attribs.alt ?? '')

export async function asText(html: string): Promise<string> {
  const { convert } = await import('html-to-text')
  return convert(html, {
    wordwrap: false,
    formatters: { cell, imageText },
    selectors: [
      { selector: 'a', options: { linkBrackets: false, hideLinkHrefIfSameAsText: true } },
      { selector: 'img', format: 'imageText' },
      { selector: 'tr', format: 'block', options: { leadingLineBreaks: 1, trailingLineBreaks: 1 } },
      ...['td', 'th'].map((selector) => ({ selector, format: 'cell' })),
    ],
  })
}
