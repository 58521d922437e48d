import { type Logger, pino, stdSerializers } from 'pino'
import { blamedFor, placeAt } from '../html/source-place.js'
import { writeLog } from './log-output.js'

/** In development a person reads the log, so a record becomes a plain line. */
function writeForPeople(record: string): void {
  const { msg = '', err, method, path, status, ms, sql, queryMs } = JSON.parse(record)
  const line = ms === undefined ? msg : `${method} ${path} ${status} ${ms} ms`
  writeLog(`${line}${sql ? `: ${queryMs} ms for ${sql}` : ''}\n${err ? errorForPeople(err) : ''}`)
}

function errorForPeople(err: { stack?: string; place?: string }): string {
  return `${err.place ? `At ${err.place}: ` : ''}${err.stack ?? JSON.stringify(err)}\n`
}

/** An error whose members throw when they are read must not make logging it throw. */
function describeError(error: Error): unknown {
  try {
    const source = blamedFor(error)
    return source ? { ...stdSerializers.err(error), place: placeAt(source) } : stdSerializers.err(error)
  } catch {
    return { message: 'An error that cannot be read' }
  }
}

export function createLogger(level: string, forPeople: boolean): Logger {
  return pino({ level, serializers: { err: describeError } }, { write: forPeople ? writeForPeople : writeLog })
}
