import { mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Config } from '../app/config.js'
import type { AppHandle } from '../app/handle.js'
import type { Mail } from '../mail/compose.js'
import { openFromSource } from '../vite/headless.js'
import { fetchFrom } from './in-memory-fetch.js'

export interface TestApp extends AppHandle {
  /** The mail that the app has sent, newest first. */
  outbox(): Promise<Mail[]>
  /** Like `fetch`, for a path of the app. Cookies are kept. Redirects are returned, not followed. */
  request(path: string, init?: RequestInit): Promise<Response>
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
  stores: { cas: 'memory', bus: 'database' },
  mail: { url: '' },
  logLevel: 'error',
}

/** Opens an app from its source, with no build, no port and an empty data folder of its own. */
export async function testApp({ root = '.', config }: TestOptions = {}): Promise<TestApp> {
  const varDir = await mkdtemp(join(tmpdir(), 'jifty-test-'))
  const { live, close } = await openFromSource(root, { overrides: { varDir, ...ISOLATED, ...config } })
  const { app } = await live.load()
  const server = createServer((req, res) => live.handle(req, res))
  const cookies = new Map<string, string>()
  return {
    ...app.handle,
    outbox: () => app.services.mailer.outbox(),
    async request(path, init) {
      const headers = new Headers(init?.headers)
      if (cookies.size > 0 && !headers.has('cookie')) headers.set('cookie', [...cookies.values()].join('; '))
      const reply = await fetchFrom(server, path, { ...init, headers })
      for (const [pair = ''] of reply.headers.getSetCookie().map((line) => line.split(';'))) {
        const name = pair.slice(0, pair.indexOf('='))
        if (pair.endsWith('=')) cookies.delete(name)
        else cookies.set(name, pair)
      }
      return reply
    },
    async close() {
      await close()
      await rm(varDir, { recursive: true, force: true })
    },
  }
}
