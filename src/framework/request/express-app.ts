import express, { type Express, type NextFunction, type Request, type Response } from 'express'
import type { App } from '../app/app.js'
import { corsFor } from '../http/api-routes.js'
import { decodePath, splitTarget } from '../http/path.js'
import { socketRequestOf } from '../live/socket-request.js'
import { UsageError } from '../support/errors.js'
import { traced } from '../support/trace.js'
import { stripPrefix } from './language-prefix.js'
import { logRequest } from './log-request.js'
import { answerRequest } from './pipeline.js'
import { mayRunActions } from './read-request.js'
import { RequestContext } from './request-context.js'
import { requestStep } from './steps.js'

function answerError(app: App, req: Request, res: Response, error: unknown): Promise<unknown> {
  // If this fails too, as when the error cannot even be logged, all that is left is to hang up.
  return answerRequest(new RequestContext(app, req, res, '/', ''), { kind: 'error', error }).catch(() => res.destroy())
}

/** Express hands a throw, or a rejection, to the error handler. */
function answer(app: App, req: Request, res: Response): Promise<void> {
  const [path, search] = splitTarget(req.url)
  const ctx = new RequestContext(app, req, res, decodePath(path), search)
  const run = (): Promise<void> =>
    traced(
      () => requestStep(ctx),
      () => answerRequest(ctx),
    )
  // An action may rest its decision on a record that a rule or a user resolver has loaded.
  return mayRunActions(ctx) ? ctx.db.readLogs.during('request', run) : run()
}

export function createExpressApp(app: App): Express {
  const { base, trustProxy, middleware, api, languages, languagePrefix } = app.settings
  const { log } = app.services
  const server = express().disable('x-powered-by').enable('case sensitive routing')
  try {
    // Left unset, it is inherited from the Express app that mounts this one.
    if (trustProxy !== '') server.set('trust proxy', trustProxy)
  } catch (cause) {
    throw new UsageError(`trustProxy "${trustProxy}" is neither a number of hops nor a list of addresses.`, { cause })
  }
  if (log.isLevelEnabled('info')) {
    server.use((req, res, next) => {
      if (!socketRequestOf(req)) logRequest(log, req, res)
      next()
    })
  }
  return server.use(
    base || '/',
    languagePrefix ? [stripPrefix(languages)] : [],
    api.origins.length > 0 ? [corsFor(api)] : [],
    ...app.settings.plugins.flatMap(({ wrap }) => wrap ?? []).reverse(),
    ...middleware,
    (req: Request, res: Response) => answer(app, req, res),
    (error: unknown, req: Request, res: Response, _next: NextFunction) => answerError(app, req, res, error),
  )
}
