// In development the compiler tells each vnode of the app's where it was written.
import { relative } from 'node:path'

const warned = new Set<string>()

export interface Source {
  fileName: string
  lineNumber: number
}

export const sourceOf = (node: object | undefined): Source | undefined =>
  (node as { __source?: Source } | undefined)?.__source

export const placeAt = ({ fileName, lineNumber }: Source): string => `${relative('.', fileName)}:${lineNumber}`

export function placeOf(node: object | undefined): string | undefined {
  const source = sourceOf(node)
  return source && placeAt(source)
}

const blamed = new WeakMap<object, Source>()

/** Notes the innermost component of the app's that an error came out of. A misused one is in no stack. */
export function blame(error: unknown, source: Source): unknown {
  if (error instanceof Error && !blamed.has(error)) blamed.set(error, source)
  return error
}

export const blamedFor = (error: unknown): Source | undefined => blamed.get(error as object)

export function warnOnce(place: string, advice: string): void {
  if (warned.has(place + advice)) return
  warned.add(place + advice)
  console.warn(`${place}: ${advice}`)
}

/** Points out a likely mistake, once. It says nothing in production, or of a library's own elements. */
export function warnAt(node: object | undefined, advice: string): void {
  const place = placeOf(node)
  if (place !== undefined) warnOnce(place, advice)
}
