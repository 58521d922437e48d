// Queries and live regions under a rule over team membership.
import { deepStrictEqual } from 'node:assert'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import Sqlite from 'better-sqlite3'
import { WebSocket } from 'ws'
import { cleanUp, scratchFolder } from '../test/support/clean-up.js'
import { POSTGRES, sql, startPostgres } from '../test/support/daemons.js'
import { inTurns, median, printTable, spread, startServer } from './harness.js'
import { buildApp, jiftyIn } from './servers.js'

const TASKS_A_TEAM = 100
const PEOPLE_A_TEAM = 10

const counting = (count, insert) =>
  `with recursive n(i) as (select 0 union all select i + 1 from n where i + 1 < ${count}) ${insert} from n;`

/** Each team has the same number of tasks, which lie all over the table, and ten members of its own. */
const teamsSql = (teams) =>
  counting(teams, "insert into teams (name) select 'Team ' || i") +
  counting(teams * PEOPLE_A_TEAM, `insert into members (team, who) select 1 + i / ${PEOPLE_A_TEAM}, i + 1`) +
  counting(teams * TASKS_A_TEAM, `insert into tasks (team, title, hours) select 1 + i % ${teams}, 'Task ' || i, i % 8`)

async function serve(rows, { postgres, ...options } = {}) {
  const folder = scratchFolder()
  const url = postgres ? await postgres.newDatabase() : `sqlite:${join(folder, 'app.db')}`
  const server = await startServer({
    ...jiftyIn('rooms'),
    env: { DATABASE_URL: url, JIFTY_SECRET: 'only for a benchmark'.repeat(2) },
    ...options,
  })
  if (postgres) await sql(url, `${rows} analyze`)
  else new Sqlite(join(folder, 'app.db')).exec(rows).close()
  server.get = async (path, user = 1) => (await fetch(server.origin + path, { headers: { user } })).json()
  return server
}

const compared = (Work, times, [own, other]) => ({
  Work,
  Ms: median(times.map((round) => round[own])).toFixed(3),
  'Against, ms': median(times.map((round) => round[other])).toFixed(3),
  'Ratio (range)': spread(times.map((round) => round[own] / round[other])),
})

export async function measureAccess({ rounds }) {
  await buildApp('rooms')
  const rows = []
  for (const postgres of [undefined, ...(POSTGRES.path ? [await startPostgres({ fsync: false })] : [])]) {
    const [few, many] = [await serve(teamsSql(100), { postgres }), await serve(teamsSql(10_000), { postgres })]
    deepStrictEqual((await many.get('/time/ours/0')).result, (await many.get('/time/by-hand/0')).result)
    const timer = (server, way) => async () => (await server.get(`/time/${way}/400`)).ms
    await Promise.all([many.get('/time/ours/4000'), few.get('/time/page/4000')])
    const times = await inTurns(
      rounds,
      timer(many, 'ours'),
      timer(many, 'by-hand'),
      timer(many, 'page'),
      timer(few, 'page'),
    )
    const name = postgres ? 'PostgreSQL' : 'SQLite'
    rows.push(
      compared(`${name}: a page and its count ÷ SQL by hand`, times, [0, 1]),
      compared(`${name}: the page at 1,000,000 rows ÷ at 10,000`, times, [2, 3]),
    )
    for (const server of [few, many]) await server.stop()
  }
  printTable('A page of 20 under a rule over team membership', rows)
  await cleanUp()
}

export async function measureScan({ rounds }) {
  await buildApp('rooms')
  const papers = (count) =>
    counting(count, 'insert into papers (rank, body) select (i * 7919) % 1000003, hex(randomblob(2000))')
  const options = { nodeFlags: ['--max-old-space-size=200'] }
  const [few, many] = [await serve(papers(10_000), options), await serve(papers(100_000), options)]
  const timer = (server) => async () => (await server.get('/time/scan/0')).ms
  const times = await inTurns(Math.min(rounds, 3), timer(many), timer(few))
  await Promise.all(Array.from({ length: 8 }, timer(many)))
  const row = {
    ...compared('100,000 rows of 4 kB ÷ 10,000', times, [0, 1]),
    'Resident MB after eight at once': Math.round(many.residentMb()),
  }
  printTable('A sorted page that a function rule has to scan every row for', [row])
  for (const server of [few, many]) await server.stop()
  await cleanUp()
}

async function seat(server, viewers) {
  const room = { server, heard: 0, sockets: [] }
  for (let user = 1; user <= viewers; user++) {
    const [, token] = /data-region="([^"]+)"/.exec(
      await (await fetch(`${server.origin}/room`, { headers: { user } })).text(),
    )
    const ws = new WebSocket(`${server.origin.replace('http', 'ws')}/__jifty/socket`, { headers: { user } })
    ws.on('message', (frame) => frame.includes('"update"') && ++room.heard === PEOPLE_A_TEAM && room.whenAll?.())
    await once(ws, 'open')
    ws.send(JSON.stringify({ type: 'watch', url: '/room', tokens: [token] }))
    room.sockets.push(ws)
  }
  for (let waited = 0; room.heard < viewers && waited < 600; waited++) await delay(100)
  return room
}

/** From the request that writes until the room's ten viewers have their update. */
async function timeWrite(room) {
  await delay(100)
  room.heard = 0
  const reached = new Promise((resolve, reject) => {
    room.whenAll = resolve
    setTimeout(reject, 10_000, new Error('The write did not reach its room')).unref()
  })
  const began = performance.now()
  await Promise.all([room.server.get('/write/1'), reached])
  return performance.now() - began
}

export async function measureRooms({ rounds }) {
  await buildApp('rooms')
  const [crowded, quiet] = [
    await seat(await serve(teamsSql(100)), 1000),
    await seat(await serve(teamsSql(100)), PEOPLE_A_TEAM),
  ]
  // The crowded server has rendered for a thousand already.
  for (let visit = 0; visit < 2000; visit++)
    await (await fetch(`${quiet.server.origin}/room`, { headers: { user: 1 } })).text()
  const before = await crowded.server.get('/renders')
  const times = await inTurns(
    rounds * 5,
    () => timeWrite(crowded),
    () => timeWrite(quiet),
  )
  const renders = ((await crowded.server.get('/renders')) - before) / (times.length + 1)
  printTable('A write to one of 100 rooms', [
    { ...compared('1,000 viewers ÷ only that room’s 10', times, [0, 1]), 'Renders a write': renders },
  ])
  for (const { sockets, server } of [crowded, quiet]) {
    for (const ws of sockets) ws.terminate()
    await server.stop()
  }
  await cleanUp()
}
