// How commands open the built app, and keep it running until they are stopped.
import { setTimeout as delay } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import type { App } from '../app/app.js'
import type { Config } from '../app/config.js'
import { HALT } from '../support/halt.js'

export const GRACE_MS = 10_000

export async function openForProduction(overrides?: Config): Promise<App> {
  process.env.NODE_ENV ??= 'production'
  const { openBuiltApp } = await import('../app/open-built-app.js')
  // Only now, so that Node reads the app's maps and not those of the framework's packages, which are large.
  process.setSourceMapsEnabled(true)
  return openBuiltApp('.', overrides)
}

/** It has to wait until the app is loaded: with any flag changed, Node compiles its own modules anew. */
function collectSooner(): void {
  // Left alone, V8 lets garbage grow to four times the live heap on a machine with memory to spare.
  if (!process.execArgv.some((flag) => /^--heap.growing.percent/.test(flag)))
    setFlagsFromString('--heap-growing-percent=50')
}

/** On a signal, waits for `drain` and for the jobs, closes the app and exits. */
export function runUntilStopped({ services }: App, drain?: () => Promise<unknown>): void {
  const { log } = services
  collectSooner()
  // One request's forgotten `await`, or a throw in its timer, must not take down everyone else's.
  process.on('unhandledRejection', (err) => {
    if (err !== HALT) log.error({ err }, 'A promise was rejected and nothing awaited it')
  })
  process.on('uncaughtException', (err) => {
    if (err !== HALT) log.error({ err }, 'A timer or a listener threw, and nothing caught it')
  })
  let stopping: Promise<never> | undefined
  const stop = async (): Promise<never> => {
    await Promise.all([drain?.(), Promise.race([services.background.stopJobs(), delay(GRACE_MS)])])
    await Promise.race([services.close(), delay(GRACE_MS)])
    process.exit(0)
  }
  // A worker hears Ctrl-C twice: from the terminal, and from its supervisor.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => (stopping ??= stop()))
}
