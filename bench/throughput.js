import { parse, serialize } from 'parse5'
import { load, median, printTable, spread, startServer } from './harness.js'
import { SERVERS } from './servers.js'

// The optimising compiler shares the server's one core, and takes this long to finish.
const WARM_UP_SECONDS = 10
const OURS = 'jifty-ts'
const KITA = 'Fastify + Kita'
const GZIP = { 'accept-encoding': 'gzip' }
const table = { path: '/table?rows=100', element: 'table' }

/** The first entrant is the one that the ratios are about. An entrant may have its own `path`, `headers` and `server`. */
export const WORKLOADS = {
  table: {
    ...table,
    title: '100-row table',
    entrants: [OURS, KITA, 'Hono JSX', 'Express + React', 'Next.js', 'Fixed bytes'],
  },
  small: { ...table, title: '12-row table', path: '/table?rows=12', entrants: [OURS, KITA] },
  tiles: { title: '2,398 tiles', path: '/tiles', element: 'section', entrants: [OURS, KITA] },
  fortunes: { title: 'Fortunes', path: '/fortunes', element: 'table', entrants: [OURS, KITA] },
  static: {
    title: '50 kB stylesheet, gzip accepted',
    path: '/site.css',
    headers: GZIP,
    entrants: [OURS, 'express.static + compression', 'sirv, precompressed'],
  },
  compression: {
    ...table,
    title: '100-row table, compressed',
    entrants: [
      { name: 'Plain' },
      { name: 'gzip', headers: GZIP },
      { name: 'Brotli', headers: { 'accept-encoding': 'br' } },
    ],
  },
}

function find(node, tag) {
  return node.tagName === tag ? node : node.childNodes?.map((child) => find(child, tag)).find(Boolean)
}

const bodyOf = async ({ url, headers }) => (await fetch(url, { headers })).text()
const contentOf = (body, element) => (element ? serialize(find(parse(body), element)) : body)

export async function measureThroughput(workload, { rounds, seconds }) {
  const entrants = []
  let expected
  for (const given of workload.entrants) {
    const {
      name,
      path,
      headers,
      server: launch = SERVERS[name] ?? SERVERS[OURS],
    } = { ...workload, ...(typeof given === 'string' ? { name: given } : given) }
    await launch.build?.()
    const server = await startServer(name === 'Fixed bytes' ? { ...launch, env: { BODY: expected } } : launch)
    const entrant = { name, server, headers, url: server.origin + path, runs: [] }
    const body = await bodyOf(entrant)
    expected ??= body
    if (contentOf(body, workload.element) !== contentOf(expected, workload.element))
      throw new Error(`${name} returns other content for ${path}`)
    await load(entrant.url, WARM_UP_SECONDS, headers)
    entrants.push(entrant)
  }
  for (let round = 0; round < rounds; round++) {
    for (const { url, headers, runs } of round % 2 ? entrants.toReversed() : entrants)
      runs.push(await load(url, seconds, headers))
  }
  const [first] = entrants
  const rows = entrants.map(({ name, server, runs }, index) => ({
    Server: name,
    'Requests/s': Math.round(median(runs.map(({ rate }) => rate))),
    [`${first.name} ÷ this (range)`]:
      index === 0 ? '' : spread(runs.map(({ rate }, round) => first.runs[round].rate / rate)),
    'p99 ms': median(runs.map(({ p99 }) => p99)).toFixed(1),
    'Resident MB': Math.round(server.residentMb()),
  }))
  for (const { server } of entrants) await server.stop()
  printTable(workload.title, rows)
}
