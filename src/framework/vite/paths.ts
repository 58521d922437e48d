// Vite writes all paths with `/`, so on Windows they start with a drive and not with a slash.
import { posix } from 'node:path'

/** Vite's own URLs live below this, so they never shadow the app's. */
export const VITE_PREFIX = '/__jifty/dev/'
export const VITE_CLIENT = `${VITE_PREFIX}@vite/client`

export const isFileId = (id: string | undefined): id is string => /^(?:[A-Za-z]:)?\//.test(id ?? '')

/** Where Vite serves a module, below its base. */
export function servedPathOf(root: string, id: string): string {
  return id.startsWith(`${root}/`) ? id.slice(root.length + 1) : `@fs/${id.replace(/^\//, '')}`
}

export function idServedAt(root: string, path: string): string {
  return path.startsWith('@fs/') ? path.replace(/^@fs(?:\/(?=[A-Za-z]:\/))?/, '') : posix.join(root, path)
}
