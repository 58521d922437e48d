import { parse, serialize } from 'parse5'
import { load, median, printTable, startServer } from './harness.js'
import { SERVERS } from './servers.js'

/** The first server is the one that the ratios are about. */
export const WORKLOADS = {
  table: { title: '100-row table', path: '/table?rows=100', element: 'table', servers: ['jifty-ts', 'Fastify + Kita'] },
}

function find(node, tag) {
  return node.tagName === tag ? node : node.childNodes?.map((child) => find(child, tag)).find(Boolean)
}

async function contentOf(origin, { path, element, headers }) {
  const text = await (await fetch(origin + path, { headers })).text()
  return element ? serialize(find(parse(text), element)) : text
}

export async function measureThroughput(workload, { rounds, seconds }) {
  const { title, path, headers } = workload
  const entrants = []
  for (const name of workload.servers) entrants.push({ name, server: await startServer(SERVERS[name]), runs: [] })
  const expected = await contentOf(entrants[0].server.origin, workload)
  for (const { name, server } of entrants) {
    if ((await contentOf(server.origin, workload)) !== expected)
      throw new Error(`${name} returns other content for ${path}`)
    await load(server.origin + path, seconds, headers)
  }
  for (let round = 0; round < rounds; round++) {
    for (const { server, runs } of round % 2 ? entrants.toReversed() : entrants)
      runs.push(await load(server.origin + path, seconds, headers))
  }
  const rows = entrants.map(({ name, server, runs }, index) => {
    const ratios = runs.map(({ rate }, round) => entrants[0].runs[round].rate / rate)
    const [middle, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
      ratio.toFixed(2),
    )
    return {
      Server: name,
      'Requests/s': Math.round(median(runs.map(({ rate }) => rate))),
      'jifty-ts ÷ this (range)': index === 0 ? '' : `${middle} (${least}–${most})`,
      'p99 ms': median(runs.map(({ p99 }) => p99)).toFixed(1),
      'Resident MB': Math.round(server.residentMb()),
    }
  })
  for (const { server } of entrants) await server.stop()
  printTable(title, rows)
}
