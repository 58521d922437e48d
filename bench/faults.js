// Kills or freezes the app and its servers under a stream of posts, and compares what was acknowledged with what is stored.
import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { cleanUp, scratchFolder } from '../test/support/clean-up.js'
import { POSTGRES, REDIS, startPostgres, startRedis } from '../test/support/daemons.js'
import { readForm } from '../test/support/html.js'
import { printTable, startServer } from './harness.js'
import { buildApp, jiftyIn } from './servers.js'

const POSTERS = 8
const [CALM_MS, FAULT_MS, MOST_MS] = [1500, 5000, 60_000]

const FAULTS = {
  killed: { begin: (victim) => victim.stop('SIGKILL'), end: (victim) => victim.start() },
  frozen: { begin: (victim) => victim.signalAll('SIGSTOP'), end: (victim) => victim.signalAll('SIGCONT') },
}
const TRIALS = [
  ['SQLite', 'app'],
  ['PostgreSQL', 'app'],
  ['PostgreSQL', 'PostgreSQL'],
  ['PostgreSQL', 'Redis'],
]

/** A process of the app, with the same controls as its servers. */
async function startApp(env) {
  const app = {
    async start() {
      app.server = await startServer({ ...jiftyIn('ledger'), env, pinned: false })
    },
    stop: () => app.server.stop(),
    signalAll: (signal) => process.kill(app.server.pid, signal),
  }
  await app.start()
  return app
}

/** Sends forms one after another. As a visitor would, it sends one again, to either process, until it is acknowledged. */
async function keepPosting(apps, form, run) {
  const textField = form.names.find((name) => name.startsWith('J:A:F-text'))
  while (!run.isOver) {
    const text = randomUUID()
    const body = new URLSearchParams({ ...Object.fromEntries(form.fields), 'J:ONCE': text, [textField]: text })
    const began = performance.now()
    for (let isAcknowledged = false; !isAcknowledged; ) {
      if (performance.now() - began > MOST_MS) throw new Error('The app did not recover within a minute')
      const { origin } = apps[Math.floor(Math.random() * apps.length)].server
      const reply = await fetch(origin, {
        method: 'POST',
        body,
        redirect: 'manual',
        signal: AbortSignal.timeout(3500),
      }).catch(() => undefined)
      await reply?.arrayBuffer().catch(() => undefined)
      isAcknowledged = reply?.status === 303
      if (isAcknowledged) run.acknowledged.push(text)
      else run.failures.push(reply?.status ?? 'no reply')
      if (!isAcknowledged) await delay(200)
    }
    run.slowestMs = Math.max(run.slowestMs, performance.now() - began)
  }
}

async function trial(servers, database, victimName, faultName) {
  const env = {
    JIFTY_VAR_DIR: scratchFolder(),
    DATABASE_URL:
      database === 'SQLite' ? `sqlite:${join(scratchFolder(), 'app.db')}` : await servers.PostgreSQL.newDatabase(),
    REDIS_URL: servers.Redis.url,
    LOG_LEVEL: 'silent',
  }
  const apps = [await startApp(env), await startApp(env)]
  const victim = { ...servers, app: apps[0] }[victimName]
  const form = readForm(await (await fetch(apps[1].server.origin)).text())
  const run = { acknowledged: [], failures: [], slowestMs: 0, isOver: false }
  async function strike() {
    await delay(CALM_MS)
    await FAULTS[faultName].begin(victim)
    await delay(FAULT_MS)
    await FAULTS[faultName].end(victim)
    await delay(CALM_MS)
    run.isOver = true
  }
  await Promise.all([strike(), ...Array.from({ length: POSTERS }, () => keepPosting(apps, form, run))])

  const { texts, tally } = await (await fetch(`${apps[1].server.origin}/stored`)).json()
  for (const app of apps) await app.stop()
  const stored = new Set(texts)
  const countOf = (failure) => `${run.failures.filter((other) => other === failure).length} × ${failure}`
  return {
    Data: database,
    Fault: `${victimName} ${faultName}`,
    Acknowledged: run.acknowledged.length,
    Stored: texts.length,
    Lost: run.acknowledged.filter((text) => !stored.has(text)).length,
    Doubled: texts.length - stored.size,
    'Lost updates': texts.length - tally,
    'Sent again after': [...new Set(run.failures)].sort().map(countOf).join(', '),
    'Slowest form, s': (run.slowestMs / 1000).toFixed(1),
  }
}

export async function measureFaults() {
  if (!POSTGRES.path || !REDIS.path)
    throw new Error('This needs PostgreSQL and Redis: apt-get install postgresql redis-server')
  await buildApp('ledger')
  try {
    const servers = { PostgreSQL: await startPostgres(), Redis: await startRedis() }
    const rows = []
    for (const [database, victim] of TRIALS)
      for (const fault of Object.keys(FAULTS)) rows.push(await trial(servers, database, victim, fault))
    printTable(`${POSTERS} visitors post to two processes, through a fault of ${FAULT_MS / 1000} s`, rows)
    if (rows.some((row) => row.Lost || row.Doubled || row['Lost updates'])) process.exitCode = 1
  } finally {
    await cleanUp()
  }
}
