import cluster from 'node:cluster'
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import type { App } from '../app/app.js'
import { createHttpServer, drain } from '../http/server.js'
import { UsageError } from '../support/errors.js'
import { explainListenError, readAddress } from './address.js'
import type { Flags } from './command.js'
import { GRACE_MS, openForProduction, runUntilStopped } from './lifetime.js'
import { superviseWorkers } from './workers.js'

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

  const app = await openForProduction()
  const { createExpressApp } = await import('../request/express-app.js')
  const { log, sockets } = app.services
  const sharing = workers > 1 ? `${describeSharing(app, workers)}\n` : ''
  const server = createHttpServer(createExpressApp(app))
  sockets.attach(server, app.settings.base)
  await once(server.listen(port, host), 'listening').catch((error) =>
    Promise.reject(explainListenError(error, { port, host })),
  )

  server.on('error', (err) => log.error({ err }, 'A connection could not be accepted'))
  runUntilStopped(app, () => {
    sockets.close()
    return drain(server, GRACE_MS)
  })
  app.services.background.startInServer()
  if ((cluster.worker?.id ?? 1) > 1) return
  const shownHost = host.includes(':') ? `[${host}]` : host
  console.error(
    `${sharing}Listening on http://${shownHost}:${(server.address() as AddressInfo).port}${app.settings.base}/`,
  )
}
