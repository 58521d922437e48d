// Starts servers and loads them with wrk, on loopback only. Every run is bounded in time.

import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { openSync, readFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { setTimeout as delay } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const run = promisify(execFile)
const MS_PER_UNIT = { us: 0.001, ms: 1, s: 1000 }
const PROBE = ['--expose-gc', '--import', new URL('./probe.js', import.meta.url).href]
const VISITING = fileURLToPath(new URL('./visitors.lua', import.meta.url))
const running = new Set()
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL')
})
process.on('SIGINT', () => process.exit(130))

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Runs a Node program on core 0, and waits for its first reply. */
export async function startServer({ args, cwd, env, pinned = true, probed = false, nodeFlags = [], logsTo }) {
  const port = await freePort()
  const began = performance.now()
  const [command, ...rest] = [
    ...(pinned ? ['taskset', '-c', '0'] : []),
    process.execPath,
    ...nodeFlags,
    ...(probed ? PROBE : []),
    ...args,
  ]
  const child = spawn(command, rest, {
    cwd,
    stdio: ['pipe', logsTo ? openSync(logsTo, 'a') : 'pipe', 'pipe', ...(probed ? ['ipc'] : [])],
    env: { ...process.env, NODE_ENV: 'production', LOG_LEVEL: 'warn', HOST: '127.0.0.1', PORT: port, ...env },
  })
  running.add(child)
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk))
  const origin = `http://127.0.0.1:${port}`
  while (
    !(await fetch(origin).then(
      (reply) => reply.arrayBuffer(),
      () => false,
    ))
  ) {
    if (child.exitCode !== null || performance.now() - began > 60_000)
      throw new Error(`${args} did not start:\n${output}`)
    await delay(2)
  }
  return {
    origin,
    pid: child.pid,
    startMs: performance.now() - began,
    residentMb: () => Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024,
    async heapBytes(collects) {
      child.send(collects)
      return (await once(child, 'message'))[0]
    },
    async stop() {
      running.delete(child)
      child.kill('SIGKILL')
      await once(child, 'exit')
    },
  }
}

/** Loads a URL from core 1. `visitors`, each a cookie and a form, take turns to send what `sends` says in visitors.lua. */
export async function load(url, seconds, headers = {}, connections = 32, { visitors, sends = 'get' } = {}) {
  const flags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`])
  const wrk = ['wrk', '-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '10s', '--latency', ...flags]
  const { stdout } = await run('taskset', ['-c', '1', ...wrk, ...(visitors ? ['-s', VISITING] : []), url], {
    env: {
      ...process.env,
      VISITORS: visitors?.map(({ cookie, form }) => `${cookie}\t${form}`).join('\n'),
      SENDS: sends,
      RUN: performance.now(),
    },
  })
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Requests to ${url} failed:\n${stdout}`)
  const [, p99, unit] = /99%\s+([\d.]+)(\w+)/.exec(stdout)
  const [rate, count] = [/Requests\/sec:\s+([\d.]+)/, /(\d+) requests in/].map((figure) =>
    Number(figure.exec(stdout)[1]),
  )
  return { rate, count, p99: p99 * MS_PER_UNIT[unit] }
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/** Gives each round's times, in the order of the timers. */
export async function inTurns(rounds, ...timers) {
  const times = []
  for (let round = 0; round <= rounds; round++) {
    times[round] = []
    for (const timer of timers) times[round].push(await timer())
  }
  // The first round warms up.
  return times.slice(1)
}

/** The median, or another figure, with the least and the most. */
export function spread(ratios, figure = median(ratios)) {
  const [middle, least, most] = [figure, Math.min(...ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2))
  return `${middle} (${least}–${most})`
}

export function printTable(heading, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`
  const columns = Object.keys(rows[0])
  console.log(
    [
      `\n### ${heading}\n`,
      line(columns),
      line(columns.map(() => '---')),
      ...rows.map((row) => line(Object.values(row))),
    ].join('\n'),
  )
}
