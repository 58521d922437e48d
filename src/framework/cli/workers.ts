import cluster, { type Worker } from 'node:cluster'
import { setTimeout as delay } from 'node:timers/promises'

const RESTART_AFTER_MS = 1000

/** Resolves to whether the worker got as far as listening. */
function started(worker: Worker): Promise<boolean> {
  return new Promise((resolve) => worker.once('listening', () => resolve(true)).once('exit', () => resolve(false)))
}

/** Runs `count` copies of this command on one port, and replaces any that dies. */
export async function superviseWorkers(count: number): Promise<void> {
  let isStopping = false
  const stop = (): void => {
    isStopping = true
    for (const worker of Object.values(cluster.workers ?? {})) worker?.process.kill('SIGTERM')
  }
  process.on('SIGTERM', stop).on('SIGINT', stop)
  // One goes first, so that a mistake is reported once.
  if (!(await started(cluster.fork()))) process.exit(1)
  cluster.on('exit', async (worker, code, signal) => {
    if (isStopping) return
    console.error(`Worker ${worker.process.pid} ended with ${signal ?? code}. Starting another.`)
    await delay(RESTART_AFTER_MS)
    if (!isStopping) cluster.fork()
  })
  for (let more = count - 1; more > 0 && !isStopping; more--) cluster.fork()
}
