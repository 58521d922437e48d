// Workers are `jifty work` as it is, with ten jobs at once and every commit synced.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { cleanUp, cleanUpLater, scratchFolder } from '../test/support/clean-up.js'
import { POSTGRES, startPostgres } from '../test/support/daemons.js'
import { median, printTable, spread, startServer } from './harness.js'
import { BENCH, buildApp, CLI, jiftyIn } from './servers.js'

const MOST_MS = 120_000
const ROUNDS = 3

async function openQueue(newDatabase) {
  const folder = scratchFolder()
  const env = {
    JIFTY_VAR_DIR: folder,
    DATABASE_URL: await newDatabase(),
    MARKS: join(folder, 'marks'),
    LOG_LEVEL: 'warn',
  }
  const site = await startServer({ ...jiftyIn('queue'), env, pinned: false })
  const ask = async (path) => (await fetch(site.origin + path)).json()
  function work(core) {
    const options = { cwd: join(BENCH, 'queue'), env: { ...process.env, ...env }, stdio: 'ignore' }
    const child = spawn('taskset', ['-c', core, process.execPath, CLI, 'work'], options)
    const exited = once(child, 'exit')
    const kill = () => child.kill('SIGKILL') && exited
    cleanUpLater(kill)
    return kill
  }
  async function untilDone(wanted) {
    for (const began = Date.now(); Date.now() - began < MOST_MS; await delay(500)) {
      const done = await ask('/done')
      if (done.count >= wanted) return done
    }
    throw new Error(`${wanted} jobs were not done in time`)
  }
  return { site, env, ask, work, untilDone }
}

async function killMidway(newDatabase) {
  const { site, env, ask, work, untilDone } = await openQueue(newDatabase)
  await ask('/mark/10000')
  const kills = [work(0), work(1)]
  await untilDone(4000)
  await kills[0]()
  await untilDone(10_000)
  await Promise.all([kills[1](), site.stop()])
  const marks = readFileSync(env.MARKS, 'utf8').trim().split('\n')
  return { lost: 10_000 - new Set(marks).size, repeated: marks.length - new Set(marks).size }
}

async function rateWith(newDatabase, backlog) {
  const { site, ask, work, untilDone } = await openQueue(newDatabase)
  await ask(`/empty/${backlog}`)
  const kill = work(0)
  const { count, first, last } = await untilDone(10_000)
  await Promise.all([kill(), site.stop()])
  return (count / (last - first)) * 1000
}

export async function measureJobs() {
  if (!POSTGRES.path) throw new Error('This needs PostgreSQL: apt-get install postgresql')
  await buildApp('queue')
  try {
    const databases = { SQLite: async () => '', PostgreSQL: (await startPostgres()).newDatabase }
    const rows = []
    for (const [Data, newDatabase] of Object.entries(databases)) {
      const { lost, repeated } = await killMidway(newDatabase)
      const rounds = []
      while (rounds.length < ROUNDS)
        rounds.push([await rateWith(newDatabase, 10_000), await rateWith(newDatabase, 1_000_000)])
      rows.push({
        Data,
        'Lost of 10,000': lost,
        'Run twice': repeated,
        'Empty jobs/s': Math.round(median(rounds.map(([few]) => few))),
        'With 1,000,000 waiting ÷ that': spread(rounds.map(([few, many]) => many / few)),
      })
      if (lost > 0) process.exitCode = 1
    }
    printTable('Jobs', rows)
  } finally {
    await cleanUp()
  }
}
