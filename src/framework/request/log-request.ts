import type { Request, Response } from 'express'
import type { Logger } from 'pino'
import { splitTarget } from '../http/path.js'

/** The query stays out of the log, because it may hold tokens. */
export function logRequest(log: Logger, req: Request, res: Response): void {
  const started = performance.now()
  const { method, ip } = req
  res.once('close', () => {
    const ms = Math.round((performance.now() - started) * 10) / 10
    const [path] = splitTarget(req.originalUrl)
    log.info(
      { method, path, status: res.statusCode, ms, ip, aborted: res.writableFinished ? undefined : true },
      'request',
    )
  })
}
