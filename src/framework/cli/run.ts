import { existsSync } from 'node:fs'
import { UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'

export default function run(_flags: Flags, [file]: string[]): Promise<void> {
  if (file === undefined || !existsSync(file))
    throw new UsageError(`${file ? `There is no file ${file}.` : 'Name a script:'} jifty run scripts/import.ts`)
  return withApp(true, async (app) => {
    const script = await app.site.load(file)
    if (typeof script.default === 'function') await script.default(app.handle)
  })
}
