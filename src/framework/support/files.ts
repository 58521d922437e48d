import { existsSync, mkdirSync, readdirSync, renameSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** All that is below a folder, with `/` on any system. Nothing, if there is no such folder. */
export function namesBelow(folder: string): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => name.replaceAll('\\', '/'))
}

export const filesIn = (folder: string): string[] =>
  namesBelow(folder).filter((name) => statSync(join(folder, name)).isFile())

/** A reader finds the old file or the new one, never a part. */
export function replaceFile(file: string, write: (draft: string) => void): void {
  mkdirSync(dirname(file), { recursive: true })
  write(`${file}.draft`)
  renameSync(`${file}.draft`, file)
}
