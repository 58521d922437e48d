import { createServer } from 'vite'
import { UsageError } from '../support/errors.js'
import { viteOptions } from '../vite/headless.js'
import { explainListenError, readAddress } from './address.js'
import type { Flags } from './command.js'

export default async function dev(flags: Flags): Promise<void> {
  const address = readAddress(flags)
  const server = await createServer({
    ...viteOptions('.'),
    server: { ...address, strictPort: address.port !== undefined },
  })
  if (!server.config.plugins.some(({ name }) => name === 'jifty:dev')) {
    throw new UsageError("The Vite config lacks the framework. Add jifty() from 'jifty-ts/vite' to its plugins.")
  }
  // A promise that a page forgot to await, or a throw in its timer, must not end the server.
  for (const event of ['unhandledRejection', 'uncaughtException']) process.on(event, (error) => console.error(error))
  await server.listen().catch((error) => Promise.reject(explainListenError(error, address)))
  server.printUrls()
  server.bindCLIShortcuts({ print: true })
}
