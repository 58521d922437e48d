import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

/** All that is below a folder, with `/` on any system. Nothing, if there is no such folder. */
export function namesBelow(folder: string): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => name.replaceAll('\\', '/'))
}

export const filesIn = (folder: string): string[] =>
  namesBelow(folder).filter((name) => statSync(join(folder, name)).isFile())
