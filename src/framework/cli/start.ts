import cluster from 'node:cluster'
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { setTimeout as delay } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import type { App } from '../app/app.js'
import { createHttpServer, drain } from '../http/server.js'
import { UsageError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { explainListenError, readAddress } from './address.js'
import type { Flags } from './command.js'
import { superviseWorkers } from './workers.js'

const GRACE_MS = 10_000

/** Left alone, V8 lets garbage grow to four times the live heap on a machine with memory to spare. */
function collectSooner(): void {
  if (!process.execArgv.some((flag) => /^--heap.growing.percent/.test(flag)))
    setFlagsFromString('--heap-growing-percent=50')
}

function describeSharing({ settings: { stores }, services }: App, workers: number): string {
  if (stores.cas === 'memory')
    throw new UsageError(
      'Workers cannot share a CAS that is in memory. Set stores.cas to disk, or to a Redis or memcached URL.',
    )
  const events =
    stores.bus === 'database'
      ? 'events through the database (set REDIS_URL to make them immediate)'
      : 'events through Redis'
  return `${workers} workers share data through ${services.db.dialect === 'sqlite' ? 'SQLite' : 'PostgreSQL'}, and ${events}. Module variables are not shared.`
}

export default async function start(flags: Flags): Promise<void> {
  const { port = 3000, host = 'localhost' } = readAddress(flags)
  const workers = Number(flags.workers ?? 1)
  if (!Number.isInteger(workers) || workers < 1 || workers > 256)
    throw new UsageError('--workers needs a number from 1 to 256, usually one for each core.')
  if (workers > 1 && cluster.isPrimary) return superviseWorkers(workers)

  process.env.NODE_ENV ??= 'production'
  process.setSourceMapsEnabled(true)
  collectSooner()
  const { openBuiltApp } = await import('../app/open-built-app.js')
  const { createExpressApp } = await import('../request/express-app.js')
  const app = await openBuiltApp('.')
  const { log, sockets } = app.services
  const sharing = workers > 1 ? `${describeSharing(app, workers)}\n` : ''
  const server = createHttpServer(createExpressApp(app))
  sockets.attach(server, app.settings.base)
  await once(server.listen(port, host), 'listening').catch((error) =>
    Promise.reject(explainListenError(error, { port, host })),
  )

  // One request's forgotten `await`, or a throw in its timer, must not take down everyone else's.
  process.on('unhandledRejection', (err) => {
    if (err !== HALT) log.error({ err }, 'A promise was rejected and nothing awaited it')
  })
  process.on('uncaughtException', (err) => {
    if (err !== HALT) log.error({ err }, 'A timer or a listener threw, and nothing caught it')
  })
  server.on('error', (err) => log.error({ err }, 'A connection could not be accepted'))
  let stopping: Promise<never> | undefined
  const stop = async (): Promise<never> => {
    sockets.close()
    await drain(server, GRACE_MS)
    await Promise.race([app.services.close(), delay(GRACE_MS)])
    process.exit(0)
  }
  // A worker hears Ctrl-C twice: from the terminal, and from its supervisor.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => (stopping ??= stop()))
  if ((cluster.worker?.id ?? 1) > 1) return
  const shownHost = host.includes(':') ? `[${host}]` : host
  console.error(
    `${sharing}Listening on http://${shownHost}:${(server.address() as AddressInfo).port}${app.settings.base}/`,
  )
}
