import type { Syntax } from './syntax.js'

/** Ends what the latest key stands for. */
export const KEY_END = Symbol('the end of a key')

/** Elsewhere a comment would be read as text. */
export const takesKeys = (syntax: Syntax): boolean => syntax === 'html' || syntax === 'svg' || syntax === 'math'

/** FNV-1a. A key is often an address or a title that the page does not show, and could end a comment. */
function hash(text: string): string {
  let sum = 0x811c9dc5
  for (let index = 0; index < text.length; index++) sum = Math.imul(sum ^ text.charCodeAt(index), 0x01000193)
  return `_${(sum >>> 0).toString(36)}`
}

/** Comments mark what a key stands for, as a component may give any number of nodes. client/markup.ts reads them. */
export function keyComment(key: unknown): string {
  if (key === KEY_END) return '<!--]-->'
  const text = String(key)
  return `<!--[${/^\d{1,15}$/.test(text) ? text : hash(text)}-->`
}
