import { mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type Named, nameOf } from '../actions/action.js'
import type { Config } from '../app/config.js'
import type { AppHandle } from '../app/handle.js'
import type { Mail } from '../mail/compose.js'
import { openFromSource } from '../vite/headless.js'
import { createVisitor, type Visitor } from './visitor.js'

/** An app under test, which is also its own first visitor. */
export interface TestApp extends AppHandle, Visitor {
  /** The running app's own copy of a model, by its name or, with its types, by the model that the test imported. */
  model: AppHandle['model'] & (<M extends { readonly name: string }>(model: M) => M)
  /** The mail that the app has sent, newest first. */
  outbox(): Promise<Mail[]>
  /** Runs the jobs that are due, now or by the time `at`, and those that they enqueue. Gives each attempt, with its error if it failed. */
  runJobs(options?: { at?: Date }): Promise<Array<{ name: string; error?: string }>>
  /** Another visitor, who has no cookies yet. */
  visitor(): Visitor
  /** Stops the app and removes its data. */
  close(): Promise<void>
}

interface TestOptions {
  /** The app's folder. The current one by default. */
  root?: string
  /** Settings that outrank `jifty.config.ts` and the environment. */
  config?: Config
}

/** A test must not reach the stores or the mail server that the environment names. */
const ISOLATED: Config = {
  database: '',
  stores: { cas: 'memory', bus: 'database', files: 'disk' },
  mail: { url: '' },
  logLevel: 'error',
}

/** Opens an app from its source, with no build, no port and an empty data folder of its own. */
export async function testApp({ root = '.', config }: TestOptions = {}): Promise<TestApp> {
  const varDir = await mkdtemp(join(tmpdir(), 'jifty-test-'))
  const stores = { ...ISOLATED.stores, ...config?.stores }
  const overrides = { varDir, ...ISOLATED, ...config, stores, mail: { ...ISOLATED.mail, ...config?.mail } }
  const { live, close } = await openFromSource(root, { overrides })
  const { app } = await live.load()
  const server = createServer((req, res) => live.handle(req, res))
  return {
    ...app.handle,
    ...createVisitor(server),
    model: (model: Named) => app.handle.model(nameOf(model)) as never,
    visitor: () => createVisitor(server),
    outbox: () => app.services.outbox.list(),
    async runJobs({ at } = {}) {
      const endings = await app.services.background.worker.runDue(at?.getTime())
      return endings.map(({ name, error }) => (error === undefined ? { name } : { name, error }))
    },
    async close() {
      await close()
      await rm(varDir, { recursive: true, force: true })
    },
  }
}
