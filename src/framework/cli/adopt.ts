import { constants, copyFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { suggest, UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'
import { columns } from './print.js'

const STOCK = new URL('../templates/stock', import.meta.url)

/** From each file's place in `src/` to where its original is. An earlier folder's wins. */
function adoptable(folders: readonly URL[]): Map<string, string> {
  const found = new Map<string, string>()
  for (const folder of folders.toReversed().map((url) => fileURLToPath(url))) {
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => file.replaceAll('\\', '/'))
    for (const file of files) if (/^(?:pages|layouts)\/.+\.[jt]sx$/.test(file)) found.set(file, join(folder, file))
  }
  return found
}

export default function adopt(flags: Flags, [typed]: string[]): Promise<void> {
  return withApp(flags, false, ({ settings }) => {
    const files = adoptable([...settings.plugins.flatMap(({ sourceDir }) => sourceDir ?? []), STOCK])
    const nameOf = (file: string): string =>
      file.replace(/^(?:src\/)?(?:pages)?\/|\.[jt]sx$/g, '').replace(/^layouts\/default$/, 'layout')
    if (typed === undefined)
      return console.log(
        `jifty adopt NAME copies one of these into the app:\n${columns([...files.keys()].map((file) => [nameOf(file), `src/${file}`]))}`,
      )
    const [file, original] = [...files].find(([known]) => nameOf(known) === nameOf(typed)) ?? []
    if (!file || !original)
      throw new UsageError(
        `There is nothing called "${typed}" to adopt. ${suggest(typed, [...files.keys()].map(nameOf))}`,
      )
    const target = `src/${file}`
    if (existsSync(target))
      throw new UsageError(`${target} is already there. Edit it, or remove it to adopt a fresh copy.`)
    mkdirSync(dirname(target), { recursive: true })
    copyFileSync(original, target, constants.COPYFILE_EXCL)
    console.log(`Wrote ${target}. It now takes the place of the stock one.`)
  })
}
