import { mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Config } from '../app/config.js'
import { openFromSource } from '../vite/headless.js'
import { fetchFrom } from './in-memory-fetch.js'

export interface TestApp {
  /** Like `fetch`, for a path of the app. Redirects are returned, not followed. */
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

/** Opens an app from its source, with no build, no port and an empty data folder of its own. */
export async function testApp({ root = '.', config }: TestOptions = {}): Promise<TestApp> {
  const varDir = await mkdtemp(join(tmpdir(), 'jifty-test-'))
  const { live, close } = await openFromSource(root, { varDir, logLevel: 'error', ...config })
  const server = createServer((req, res) => live.handle(req, res))
  return {
    request: (path, init) => fetchFrom(server, path, init),
    async close() {
      await close()
      await rm(varDir, { recursive: true, force: true })
    },
  }
}
