import { existsSync } from 'node:fs'
import { relative } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Module, Site } from '../app/site.js'
import { suggest, UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'

function load({ commands, load: fromSource }: Site, file: string): Module | Promise<Module> {
  const built = commands?.get(relative('.', file).replaceAll('\\', '/'))
  if (built) return built()
  if (existsSync(file) && !commands) return fromSource(file)
  if (existsSync(file) && /\.m?js$/.test(file)) return import(pathToFileURL(file).href)
  if (!commands) throw new UsageError(`There is no file ${file}. jifty run scripts/import.ts`)
  throw new UsageError(
    `The build has no ${file}. It has the files in scripts/ that import from jifty-ts or src/, or have a default export. ${suggest(file, [...commands.keys()])}`,
  )
}

export default function run(flags: Flags, [file]: string[]): Promise<void> {
  if (file === undefined) throw new UsageError('Name a script: jifty run scripts/import.ts')
  return withApp(flags, true, async (app) => {
    const script = await load(app.site, file)
    if (typeof script.default === 'function') await script.default(app.handle)
  })
}
