import { hasCode, UsageError } from '../support/errors.js'
import type { Flags } from './command.js'

export interface Address {
  port?: number
  host?: string
}

/** The port and host from the flags, else from the environment. */
export function readAddress(flags: Flags): Address {
  const port = String(flags.port ?? process.env.PORT ?? '').trim()
  if (!/^\d*$/.test(port) || Number(port) > 65_535)
    throw new UsageError(`The port "${port}" must be a number from 0 to 65535.`)
  return {
    port: port ? Number(port) : undefined,
    host: String(flags.host ?? process.env.HOST ?? '').trim() || undefined,
  }
}

export function explainListenError(error: unknown, { port, host }: Address): unknown {
  if (hasCode(error, 'EADDRINUSE') || (error instanceof Error && error.message.includes('already in use'))) {
    return new UsageError(`Port ${port} is in use. Stop the program that has it, or choose another with --port.`)
  }
  if (hasCode(error, 'EACCES'))
    return new UsageError(`This user may not open port ${port}. Choose one above 1023 with --port.`)
  if (hasCode(error, 'EADDRNOTAVAIL', 'ENOTFOUND', 'EAI_AGAIN')) {
    return new UsageError(`"${host}" is not an address of this machine. Try --host localhost or --host 0.0.0.0.`)
  }
  return error
}
