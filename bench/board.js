// The page that people really serve: signed in, with records under a rule, a live region and a form on each row.

import { deepStrictEqual } from 'node:assert'
import { randomBytes } from 'node:crypto'
import { statSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { cleanUp, scratchFolder } from '../test/support/clean-up.js'
import { POSTGRES, sql, startPostgres } from '../test/support/daemons.js'
import { readForm, texts } from '../test/support/html.js'
import { load, printTable, startServer } from './harness.js'
import { buildApp, jiftyIn, SERVERS } from './servers.js'
import { compareInTurns, WORKLOADS } from './throughput.js'

const BROWSER = { accept: 'text/html', 'accept-encoding': 'br' }
// Much of this page's code runs once a request, so the compiler takes longer to come round to it.
const WARM_UP_SECONDS = 20
// More than there are connections, so that no two requests at once are the same user's and share a lookup.
const VISITORS = Array.from({ length: 64 }, (_, n) => `visitor${n}`)
const NAMES = ['Ada', 'Bo', 'Chidi', 'Dara', 'Emil', 'Farah', 'Gus', 'Hana', 'Ivo']
const FAULTS = ['is slow', 'shows <b> & "quotes"', 'loses its filter', 'cannot be printed', 'is blank on a phone']
const PLACES = ['The invoice', 'Search', 'The calendar', 'A long report', 'The inbox', 'Checkout', 'The map']

/** 500 tickets by nine authors, of which one in five is private. The visitors have the ids before theirs. */
function ticketsSql() {
  const tickets = Array.from({ length: 500 }, (_, n) => {
    const opened = new Date(Date.UTC(2025, 0, 1) + n * 61_000_000).toISOString()
    return `('${PLACES[n % 7]} ${FAULTS[n % 5]}', ${VISITORS.length + 1 + ((n * 7) % 9)}, '${opened}', ${n % 5 !== 3}, ${n % 13})`
  })
  return `insert into users (name, email) values ${NAMES.map((name) => `('${name}', '${name}@example.test')`)};
    insert into tickets (title, author, opened, shared, votes) values ${tickets};`
}

const PEER_SCHEMA = `create table users (id integer primary key, name text, email text unique);
  create table tickets (id integer primary key, title text, author integer, opened text, shared integer, votes integer);
  create index by_author on tickets (author);
  create table sessions (id text primary key, user integer, csrf text, expires integer);
  insert into users (name, email) values ${VISITORS.map((name) => `('Visitor', '${name}@example.test')`)};
  insert into sessions values ${VISITORS.map((name, n) => `('${name}', ${n + 1}, '${randomBytes(24).toString('base64url')}', 9e15)`)};`

const pageOf = async ({ url, headers }, cookie) => (await fetch(url, { headers: { ...headers, cookie } })).text()

/** Gives each visitor the first row's form, as its button sends it. The load gives each post a nonce of its own. */
async function withVisitors(entrant, cookies) {
  const visitors = []
  for (const cookie of cookies) {
    const { fields } = readForm(await pageOf(entrant, cookie))
    visitors.push({ cookie, form: String(new URLSearchParams(fields)).replace(/(?<=J%3AONCE=)[^&]*/, '@') })
  }
  return { ...entrant, visitors }
}

async function startPeer(name, options) {
  const DATABASE = join(scratchFolder(), 'peer.db')
  new Sqlite(DATABASE).exec(PEER_SCHEMA + ticketsSql()).close()
  await SERVERS[name].build?.()
  const server = await startServer({
    ...SERVERS[name],
    env: { DATABASE, PROTOCOL_HEADER: 'x-forwarded-proto' },
    ...options,
  })
  const headers = { ...BROWSER, origin: server.origin, 'x-forwarded-proto': 'http' }
  const entrant = { name, server, headers, url: `${server.origin}/tickets`, database: DATABASE }
  return withVisitors(
    entrant,
    VISITORS.map((visitor) => `session=${visitor}`),
  )
}

async function signUp(origin, visitor) {
  const form = readForm(await (await fetch(`${origin}/signup`)).text())
  const typed = (name) =>
    /-name-/.test(name) ? 'Visitor' : /-email-/.test(name) ? `${visitor}@example.test` : 'secret words'
  const body = new URLSearchParams(form.fields.map(([name, value]) => [name, value || typed(name)]))
  const reply = await fetch(`${origin}/signup`, { method: 'POST', body, redirect: 'manual' })
  return reply.headers.get('set-cookie').split(';')[0]
}

async function startOurs(name, { postgres, env, ...options } = {}) {
  const folder = scratchFolder()
  const database = postgres ? await postgres.newDatabase() : join(folder, 'app.db')
  const server = await startServer({
    ...jiftyIn('board'),
    env: { JIFTY_VAR_DIR: folder, ...(postgres && { DATABASE_URL: database }), ...env },
    ...options,
  })
  const cookies = []
  for (const visitor of VISITORS) cookies.push(await signUp(server.origin, visitor))
  if (postgres) await sql(database, `${ticketsSql()} analyze`)
  else new Sqlite(database).exec(ticketsSql()).close()
  const headers = { ...BROWSER, origin: server.origin }
  return withVisitors({ name, server, headers, url: `${server.origin}/tickets`, database }, cookies)
}

function sizeOf({ url, headers, visitors: [{ cookie }] }) {
  return new Promise((resolve, reject) =>
    get(url, { headers: { ...headers, cookie } }, (reply) => {
      reply.resume().on('end', () => resolve({ body: Number(reply.headers['content-length']), all: socket.bytesRead }))
      const { socket } = reply
    }).on('error', reject),
  )
}

async function withEntrants(starters, work) {
  await buildApp('board')
  const entrants = []
  for (const start of starters) entrants.push(await start())
  const cells = await Promise.all(
    entrants.map(async (entrant) =>
      texts(await pageOf(entrant, entrant.visitors[0].cookie), 'td').map((text) => text.trim()),
    ),
  )
  for (const own of cells) deepStrictEqual([own.length, own], [125, cells[0]])
  await work(entrants)
  for (const { server } of entrants) await server.stop()
  await cleanUp()
}

const ALL = [
  () => startOurs('jifty-ts'),
  () => startPeer('Fastify + Kita, by hand'),
  () => startPeer('SvelteKit + Drizzle'),
]

export function measureBoard(options) {
  return withEntrants(ALL, async (entrants) => {
    const sizes = []
    for (const entrant of entrants) sizes.push(await sizeOf(entrant))
    const rows = await compareInTurns(entrants, { ...options, warmUp: WARM_UP_SECONDS })
    const withSizes = (row, index) => ({ ...row, 'Body bytes': sizes[index].body, 'With headers': sizes[index].all })
    printTable('The signed-in page, with Brotli', rows.map(withSizes))
    for (const entrant of entrants) entrant.connections = 1
    printTable('The same, one request at a time', await compareInTurns(entrants, { ...options, warmUp: 1 }))
  })
}

const votesIn = ({ database }) => new Sqlite(database).prepare('select sum(votes) from tickets').pluck().get()

export function measurePosts(options) {
  return withEntrants(ALL, async (entrants) => {
    for (const entrant of entrants) {
      entrant.sends = 'post'
      const before = votesIn(entrant)
      const { count } = await load(entrant.url, 1, entrant.headers, 32, entrant)
      if (votesIn(entrant) - before < count) throw new Error(`${entrant.name} answered posts that it did not store.`)
    }
    printTable(
      'A form post, answered by its redirect',
      await compareInTurns(entrants, { ...options, warmUp: WARM_UP_SECONDS }),
    )
    for (const entrant of entrants) entrant.sends = 'both'
    printTable('Posts, and as many of the page that they lead to', await compareInTurns(entrants, options))
  })
}

/** PostgreSQL counts each statement as a transaction, and publishes its counts when a connection closes. */
async function countQueries(entrant, postgres) {
  const name = new URL(entrant.database).pathname.slice(1)
  const elsewhere = await postgres.newDatabase()
  const count = async () => {
    await sql(elsewhere, `select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`)
    return Number(
      (await sql(elsewhere, `select xact_commit from pg_stat_database where datname = '${name}'`))[0].xact_commit,
    )
  }
  const before = await count()
  for (let visit = 0; visit < 500; visit++) await pageOf(entrant, entrant.visitors[0].cookie)
  return Math.round(((await count()) - before) / 500)
}

export async function measureBoardSetups(options) {
  const postgres = POSTGRES.path && (await startPostgres())
  const starters = [
    () => startOurs('SQLite, no request log'),
    () => startOurs('SQLite, the default log', { env: { LOG_LEVEL: 'info' }, logsTo: join(scratchFolder(), 'log') }),
    ...(postgres ? [() => startOurs('PostgreSQL, no request log', { postgres })] : []),
  ]
  await withEntrants(starters, async (entrants) => {
    printTable(
      'The signed-in page in other setups',
      await compareInTurns(entrants, { ...options, warmUp: WARM_UP_SECONDS }),
    )
    if (postgres) console.log(`\nQueries for each page: ${await countQueries(entrants[2], postgres)}`)
  })
}

/** The log costs the signed-in page less than two processes differ by, so it is also timed on the lightest page. */
export async function measureLog(options) {
  const entrants = []
  for (const [name, LOG_LEVEL] of [
    ['No request log', 'warn'],
    ['The default log', 'info'],
    ['No log, again', 'warn'],
  ]) {
    const logsTo = join(scratchFolder(), 'log')
    const server = await startServer({ ...SERVERS['jifty-ts'], env: { LOG_LEVEL }, logsTo })
    entrants.push({ name, server, url: server.origin + WORKLOADS.small.path, logsTo })
  }
  const rows = await compareInTurns(entrants, options)
  const withLog = (row, index) => ({ ...row, 'Logged MB': Math.round(statSync(entrants[index].logsTo).size / 2 ** 20) })
  printTable('The request log, on the 12-row table', rows.map(withLog))
  for (const { server } of entrants) await server.stop()
  await cleanUp()
}

export function measureBoardMemory() {
  return withEntrants([() => startOurs('jifty-ts', { probed: true })], async ([entrant]) => {
    const { url, headers, server, visitors } = entrant
    const rows = []
    let sent = 0
    for (let stretch = 0; stretch < 5; stretch++) {
      for (const sends of ['get', 'both']) sent += (await load(url, 10, headers, 32, { visitors, sends })).count
      const resident = Math.round(server.residentMb())
      const heap = ((await server.heapBytes(true)) / 2 ** 20).toFixed(1)
      rows.push({ Requests: sent, 'Resident MB': resident, 'Heap after collection, MB': heap })
    }
    printTable('The signed-in page and its posts, over time', rows)
  })
}
