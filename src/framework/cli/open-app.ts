import type { App } from '../app/app.js'
import { openFromSource, type SourceApp } from '../vite/headless.js'

/** Runs a command against the app's source, and closes it afterwards. `start` also readies its database and plugins. */
export async function withApp(start: boolean, work: (app: App, source: SourceApp) => unknown): Promise<void> {
  const source = await openFromSource('.', {
    start: start && (process.env.NODE_ENV === 'production' ? 'production' : 'development'),
  })
  try {
    await work((await source.live.load()).app, source)
  } finally {
    await source.close()
  }
}
