import type { Express } from 'express'
import type { AppHandle } from '../app/handle.js'
import { openBuiltApp } from '../app/open-built-app.js'
import { createExpressApp } from './express-app.js'

/** A built app, ready to answer requests. */
export interface JiftyApp extends AppHandle {
  /** An Express app: mount it in yours, or call its `listen`. */
  readonly handler: Express

  /** Waits for `after` rules, jobs and mail, and closes the stores. */
  close(): Promise<void>
}

/** Loads what `jifty build` made in `root`, the current folder by default. */
export async function createApp({ root = '.' }: { root?: string } = {}): Promise<JiftyApp> {
  const app = await openBuiltApp(root)
  app.services.background.startInServer()
  return { ...app.handle, handler: createExpressApp(app), close: () => app.services.close() }
}
