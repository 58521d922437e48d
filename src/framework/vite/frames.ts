// Tells the app's own lines from the rest of a stack.
import { relative, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

const FRAMEWORK = fileURLToPath(new URL('..', import.meta.url))
const FRAME = /^\s*at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/

export interface Frame {
  text: string
  /** The file and line, from the app's root, if they are the app's. */
  place: string | undefined
}

/** Nothing, for a file that is not the app's own. */
export function placeIn(root: string, name: string, line: number | string): string | undefined {
  const file = resolve(name.startsWith('file:') ? fileURLToPath(name) : name)
  const path = relative(root, file).replaceAll('\\', '/')
  const isForeign = /^\.\.\/|(?:^|\/)node_modules\//.test(path) || file.startsWith(FRAMEWORK)
  return isForeign ? undefined : `${path}:${line}`
}

export function framesOf(stack: string, root: string): Frame[] {
  return stack
    .split('\n')
    .filter((text) => /^\s+at /.test(text))
    .map((text) => {
      const [, name, line = ''] = FRAME.exec(text) ?? []
      return {
        text: text.trim(),
        place: name && /^(?:file:|\/|[A-Za-z]:)/.test(name) ? placeIn(root, name, line) : undefined,
      }
    })
}

/** The innermost line of the app's that has led to this call. */
export function callingLine(root: string): string | undefined {
  return framesOf(new Error().stack ?? '', root).find(({ place }) => place)?.place
}
