// Usage: npm run bench -- [NAME…] [--rounds N] [--seconds N]

import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { measureAccess, measureRooms, measureScan } from './access.js'
import { measureBoard, measureBoardMemory, measureBoardSetups, measureLog, measurePosts } from './board.js'
import { measureFaults } from './faults.js'
import { run } from './harness.js'
import { measureJobs } from './jobs.js'
import { measureEdit, measureGrowth, measurePaging, measureRoutes, measureRules, measureStart } from './scale.js'
import { prepare } from './servers.js'
import { measureSignals, measureSoak } from './soak.js'
import { measureSockets } from './sockets.js'
import { measureThroughput, WORKLOADS } from './throughput.js'

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '7' }, seconds: { type: 'string', default: '2' } },
  allowPositionals: true,
})
const options = { rounds: Number(values.rounds), seconds: Number(values.seconds) }
const BENCHMARKS = {
  board: measureBoard,
  posts: measurePosts,
  setups: measureBoardSetups,
  log: measureLog,
  ...Object.fromEntries(
    Object.entries(WORKLOADS).map(([name, workload]) => [name, () => measureThroughput(workload, options)]),
  ),
  rules: measureRules,
  routes: measureRoutes,
  growth: measureGrowth,
  soak: measureSoak,
  memory: measureBoardMemory,
  signals: measureSignals,
  paging: measurePaging,
  access: measureAccess,
  scan: measureScan,
  rooms: measureRooms,
  sockets: measureSockets,
  start: measureStart,
  edit: measureEdit,
  faults: measureFaults,
  jobs: measureJobs,
}

const unknown = positionals.find((name) => !(name in BENCHMARKS))
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}`)
const chosen = positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)
if (chosen.some((name) => name !== 'faults' && name !== 'jobs')) {
  await run('which', ['wrk', 'taskset']).catch(() =>
    Promise.reject(new Error('This needs Linux and wrk: apt-get install wrk')),
  )
  await prepare()
}
console.log(
  `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}; ${options.rounds} rounds of ${options.seconds} s`,
)
for (const name of chosen) await BENCHMARKS[name](options)
