import type { App } from '../app/app.js'
import { openFromSource, type SourceApp } from '../vite/headless.js'

/** No visitor waits for a script, so it may run long. */
const FOR_SCRIPTS = { querySeconds: 0, transactionSeconds: 0, lockSeconds: 0 }

/** Runs a command against the app's source, and closes it afterwards. `start` also readies its database and plugins. */
export async function withApp(start: boolean, work: (app: App, source: SourceApp) => unknown): Promise<void> {
  const source = await openFromSource('.', {
    start: start && (process.env.NODE_ENV === 'production' ? 'production' : 'development'),
    overrides: start ? { timeouts: FOR_SCRIPTS } : undefined,
  })
  try {
    await work((await source.live.load()).app, source)
  } finally {
    await source.close()
  }
}
