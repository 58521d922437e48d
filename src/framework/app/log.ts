import type { Request, Response } from 'express'
import { type Logger, pino, stdSerializers } from 'pino'
import { splitTarget } from '../http/path.js'
import { writeLog } from './log-output.js'

/** In development a person reads the log, so a record becomes a plain line. */
function writeForPeople(record: string): void {
  const { msg = '', err, method, path, status, ms } = JSON.parse(record)
  const line = ms === undefined ? msg : `${method} ${path} ${status} ${ms} ms`
  writeLog(`${line}\n${err ? `${err.stack ?? JSON.stringify(err)}\n` : ''}`)
}

/** An error whose members throw when they are read must not make logging it throw. */
function describeError(error: Error): unknown {
  try {
    return stdSerializers.err(error)
  } catch {
    return { message: 'An error that cannot be read' }
  }
}

export function createLogger(level: string, forPeople: boolean): Logger {
  return pino({ level, serializers: { err: describeError } }, { write: forPeople ? writeForPeople : writeLog })
}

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
