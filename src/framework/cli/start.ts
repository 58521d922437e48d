import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { setTimeout as delay } from 'node:timers/promises'
import { openBuiltApp } from '../app/create-app.js'
import { createExpressApp } from '../app/express-app.js'
import { HALT } from '../http/context.js'
import { createHttpServer, drain } from '../http/server.js'
import { explainListenError, readAddress } from './address.js'
import type { Flags } from './command.js'

const GRACE_MS = 10_000

export default async function start(flags: Flags): Promise<void> {
  const { port = 3000, host = 'localhost' } = readAddress(flags)
  process.env.NODE_ENV ??= 'production'
  process.setSourceMapsEnabled(true)
  const app = await openBuiltApp('.')
  const { log } = app.services
  const server = createHttpServer(createExpressApp(app))
  await once(server.listen(port, host), 'listening').catch((error) =>
    Promise.reject(explainListenError(error, { port, host })),
  )

  // One request's forgotten `await` must not take down everyone else's.
  process.on('unhandledRejection', (err) => {
    if (err !== HALT) log.error({ err }, 'A promise was rejected and nothing awaited it')
  })
  const stop = async (): Promise<void> => {
    // A second signal now ends the process at once.
    process.off('SIGTERM', stop).off('SIGINT', stop)
    await drain(server, GRACE_MS)
    await Promise.race([app.services.close(), delay(GRACE_MS)])
    process.exit(0)
  }
  process.on('SIGTERM', stop).on('SIGINT', stop)
  const shownHost = host.includes(':') ? `[${host}]` : host
  console.error(`Listening on http://${shownHost}:${(server.address() as AddressInfo).port}${app.settings.base}/`)
}
