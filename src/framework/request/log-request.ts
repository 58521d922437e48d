import type { Request, Response } from 'express'
import type { Logger } from 'pino'
import { splitTarget } from '../http/path.js'
import { randomToken } from '../session/signer.js'

const PLAIN_ID = /^[\w.:=@-]{1,100}$/
const ID = Symbol('request id')

/** What ties a request's lines in the log together. A proxy that is trusted may have chosen it. */
export function requestIdOf(req: Request & { [ID]?: string }): string {
  const given = req.headers['x-request-id']
  req[ID] ??= typeof given === 'string' && req.app.get('trust proxy') && PLAIN_ID.test(given) ? given : randomToken(9)
  return req[ID]
}

/** The query stays out of the log, because it may hold tokens. */
export function logRequest(log: Logger, req: Request, res: Response): void {
  const started = performance.now()
  const { method, ip } = req
  const requestId = requestIdOf(req)
  res.once('close', () => {
    const ms = Math.round((performance.now() - started) * 10) / 10
    const [path] = splitTarget(req.originalUrl)
    log.info(
      { requestId, method, path, status: res.statusCode, ms, ip, aborted: res.writableFinished ? undefined : true },
      'request',
    )
  })
}
