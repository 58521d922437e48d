import { type Logger, pino, stdSerializers } from 'pino'
import { writeLog } from './log-output.js'

/** In development a person reads the log, so a record becomes a plain line. */
function writeForPeople(record: string): void {
  const { msg = '', err, method, path, status, ms, sql, queryMs } = JSON.parse(record)
  const line = ms === undefined ? msg : `${method} ${path} ${status} ${ms} ms`
  writeLog(`${line}${sql ? `: ${queryMs} ms for ${sql}` : ''}\n${err ? `${err.stack ?? JSON.stringify(err)}\n` : ''}`)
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
