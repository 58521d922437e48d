// What load balancers and orchestrators ask. Rules have run by now, and a page of the same name outranks these.
import type { Outcome } from './context.js'
import type { RequestContext } from './request-context.js'

const OK: Outcome = { kind: 'body', status: 200, type: 'txt', body: 'ok\n' }

async function readiness({ app, db }: RequestContext): Promise<Outcome> {
  const needsDatabase = app.registry.models.tables.length > 0 || app.services.background.isNeeded
  if (needsDatabase && db.exists)
    await db.readWithin(db.timeouts.storeSeconds, 'select 1 from _jifty_versions limit 1', [])
  return OK
}

export function healthOutcome(ctx: RequestContext): Promise<Outcome> | Outcome | undefined {
  const { path, app } = ctx
  if ((path !== '/healthz' && path !== '/readyz') || !ctx.isSafeMethod || app.pages.byName(path)) return undefined
  return path === '/healthz' ? OK : readiness(ctx)
}
