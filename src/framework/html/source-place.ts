// In development the compiler tells each vnode of the app's where it was written.
import { relative } from 'node:path'

const warned = new Set<string>()

export function placeOf(node: object | undefined): string | undefined {
  const source = (node as { __source?: { fileName: string; lineNumber: number } } | undefined)?.__source
  return source && `${relative('.', source.fileName)}:${source.lineNumber}`
}

/** Points out a likely mistake, once. It says nothing in production, or of a library's own elements. */
export function warnAt(node: object | undefined, advice: string): void {
  const place = placeOf(node)
  if (place === undefined || warned.has(place + advice)) return
  warned.add(place + advice)
  console.warn(`${place}: ${advice}`)
}
