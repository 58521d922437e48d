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

export async function measureThroughput(workload, options) {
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
    const entrant = { name, server, headers, url: server.origin + path }
    const body = await bodyOf(entrant)
    expected ??= body
    if (contentOf(body, workload.element) !== contentOf(expected, workload.element))
      throw new Error(`${name} returns other content for ${path}`)
    entrants.push(entrant)
  }
  const rows = await compareInTurns(entrants, options)
  for (const { server } of entrants) await server.stop()
  printTable(workload.title, rows)
}

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length

/** Warms each entrant up, and then has them take turns. A ratio is that of the rates beside it, and its range the rounds'. */
export async function compareInTurns(entrants, { rounds, seconds, warmUp = WARM_UP_SECONDS }) {
  const loadOf = ({ url, headers, connections, visitors, sends }, duration) =>
    load(url, duration, headers, connections, { visitors, sends })
  for (const entrant of entrants) await loadOf(entrant, warmUp)
  const runs = new Map(entrants.map((entrant) => [entrant, []]))
  for (let round = 0; round < rounds; round++)
    for (const entrant of round % 2 ? entrants.toReversed() : entrants)
      runs.get(entrant).push(await loadOf(entrant, seconds))
  const ratesOf = (entrant) => runs.get(entrant).map(({ rate }) => rate)
  const ours = ratesOf(entrants[0])
  return entrants.map((entrant, index) => {
    const rates = ratesOf(entrant)
    const ratios = rates.map((rate, round) => ours[round] / rate)
    return {
      Server: entrant.name,
      'Requests/s': Math.round(mean(rates)),
      [`${entrants[0].name} ÷ this (range)`]: index === 0 ? '' : spread(ratios, mean(ours) / mean(rates)),
      'p99 ms': median(runs.get(entrant).map(({ p99 }) => p99)).toFixed(1),
      'Resident MB': Math.round(entrant.server.residentMb()),
    }
  })
}
