import { describePlan } from '../schema/schema-plan.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'

export default function schema(flags: Flags): Promise<void> {
  return withApp(flags, false, async (app) => {
    const schema = app.schema((note) => console.error(note))
    if (flags.print) return console.log((await schema.print()).join('\n'))
    const work = describePlan(await schema.plan())
    if (flags.setup) await schema.setUp()
    const heading = flags.setup ? 'Done:' : 'The database is behind. `jifty schema --setup` will:'
    console.log(work.length > 0 ? [heading, ...work].join('\n  ') : 'The database is up to date.')
    for (const leftover of (await schema.plan()).leftovers)
      console.log(`No model has ${leftover}. It stays until an upgrade step drops it.`)
    if (work.length > 0 && !flags.setup) process.exitCode = 1
  })
}
