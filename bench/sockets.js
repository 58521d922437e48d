import { once } from 'node:events'
import { setTimeout as delay } from 'node:timers/promises'
import { WebSocket } from 'ws'
import { median, printTable, run, spread, startServer } from './harness.js'
import { SERVERS } from './servers.js'

const SOCKETS = 5000

async function connectAll(server, greet) {
  const crowd = { server, heard: 0, last: undefined, whenAll: undefined, sockets: [] }
  const before = { resident: server.residentMb(), heap: await server.heapBytes(true) }
  for (let start = 0; start < SOCKETS; start += 100) {
    const open = async () => {
      const ws = new WebSocket(`${server.origin.replace('http', 'ws')}/__jifty/socket`)
      ws.on('message', (frame) => {
        if (frame.length < 100) return
        crowd.last = frame
        if (++crowd.heard === SOCKETS) crowd.whenAll?.()
      })
      await once(ws, 'open')
      greet?.(ws)
      crowd.sockets.push(ws)
    }
    await Promise.all(Array.from({ length: 100 }, open))
  }
  for (let waited = 0; greet && crowd.heard < SOCKETS && waited < 600; waited++) await delay(100)
  await delay(500)
  crowd.heapKb = ((await server.heapBytes(true)) - before.heap) / 1024 / SOCKETS
  crowd.residentMb = server.residentMb()
  crowd.residentKb = ((crowd.residentMb - before.resident) * 1024) / SOCKETS
  return crowd
}

/** From the request that causes an event until the last socket has it. */
async function timeBroadcast(crowd, path, body) {
  await delay(300)
  crowd.heard = 0
  const reached = new Promise((resolve, reject) => {
    crowd.whenAll = resolve
    setTimeout(reject, 30_000, new Error('The event did not reach every socket')).unref()
  })
  const began = performance.now()
  await Promise.all([fetch(crowd.server.origin + path, { method: 'POST', body }), reached])
  return performance.now() - began
}

export async function measureSockets({ rounds }) {
  await run('taskset', ['-apc', '1', String(process.pid)])
  const server = await startServer({ ...SERVERS['jifty-ts'], probed: true })
  const [, token] = /data-region="([^"]+)"/.exec(await (await fetch(`${server.origin}/live`)).text())
  const ours = await connectAll(server, (ws) =>
    ws.send(JSON.stringify({ type: 'watch', url: '/live', tokens: [token] })),
  )
  const bare = await connectAll(await startServer({ ...SERVERS['Bare ws'], probed: true }))
  const times = []
  for (let round = 0; round < rounds * 2 + 2; round++)
    times.push([await timeBroadcast(ours, `/publish/${round}`), await timeBroadcast(bare, '/', ours.last)])
  const warm = times.slice(2)
  const row = (Server, crowd, index) => ({
    Server,
    'Resident MB': Math.round(crowd.residentMb),
    'Resident kB a socket': crowd.residentKb.toFixed(1),
    'Heap kB a socket': crowd.heapKb.toFixed(1),
    'Ms to reach all': Math.round(median(warm.map((pair) => pair[index]))),
    'Time ÷ bare (range)': index === 0 ? spread(warm.map(([own, theirs]) => own / theirs)) : '',
  })
  printTable(`${SOCKETS} sockets, one event of ${ours.last.length} bytes`, [
    row('jifty-ts', ours, 0),
    row('Bare ws', bare, 1),
  ])
  for (const crowd of [ours, bare]) {
    for (const ws of crowd.sockets) ws.terminate()
    await crowd.server.stop()
  }
  await run('taskset', ['-apc', '0,1', String(process.pid)])
}
