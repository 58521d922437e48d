import { Agent, request } from 'node:http'
import { printTable, startServer } from './harness.js'
import { buildApp, jiftyIn, SERVERS, writeFiles } from './servers.js'

const STRETCHES = 5
const PER_STRETCH = 40_000
const CONNECTIONS = 16

/** Pages, a model, regions, a form, a file, redirects and 404s; every URL is new. One in 200 is a post that makes a session. */
export async function measureSoak() {
  const server = await startServer({ ...SERVERS['jifty-ts'], probed: true })
  const agent = new Agent({ keepAlive: true })
  const form = await (await fetch(`${server.origin}/form?count=5`)).text()
  const [, token] = /name="J:A-Fields5" value="([^"]+)"/.exec(form)
  const paths = [
    '/table?rows=100&n=',
    '/table?rows=12&n=',
    '/fortunes?n=',
    '/regions?count=5&n=',
    '/form?count=5&n=',
    '/site.css?n=',
    '/customers/',
    '/missing/',
  ]
  function send(number) {
    const body = number % 200 === 0 ? `J:A-Fields5=${token}&J:ONCE=${number}` : undefined
    const headers = {
      'content-type': 'application/x-www-form-urlencoded',
      ...(number % 5 === 0 && { 'accept-encoding': 'gzip' }),
    }
    return new Promise((resolve, reject) => {
      const url = server.origin + (body ? '/form?count=5' : paths[number % paths.length] + number)
      const hear = (reply) =>
        reply.statusCode >= 500 ? reject(new Error(`${url} failed`)) : reply.resume().on('end', resolve)
      request(url, { agent, headers, method: body ? 'POST' : 'GET' }, hear)
        .on('error', reject)
        .end(body)
    })
  }
  const rows = []
  let sent = 0
  for (let stretch = 1; stretch <= STRETCHES; stretch++) {
    const work = async () => {
      while (sent < stretch * PER_STRETCH) await send(sent++)
    }
    await Promise.all(Array.from({ length: CONNECTIONS }, work))
    rows.push({
      Requests: sent,
      'Resident MB': Math.round(server.residentMb()),
      'Heap after collection, MB': ((await server.heapBytes(true)) / 2 ** 20).toFixed(1),
    })
  }
  agent.destroy()
  await server.stop()
  printTable('Mixed requests', rows)
}

/** A page and an island both read one signal that is kept in a module. */
export async function measureSignals() {
  const reader =
    "import { shared } from '../shared'\nexport default () => <p title={shared}>{shared.value} {shared}</p>"
  writeFiles('dist/signals', {
    'package.json': '{ "name": "generated", "type": "module" }',
    'src/shared.js': "import { signal } from '@preact/signals'\nexport const shared = signal('a')",
    'src/islands/reader.jsx': reader,
    'src/components/reader.jsx': reader,
    'src/pages/index.jsx': `import Island from '../islands/reader'
      import Reader from '../components/reader'
      export default () => <><Reader /><Island /></>`,
  })
  await buildApp('dist/signals')
  const server = await startServer({ ...jiftyIn('dist/signals'), probed: true })
  const rows = []
  for (let sent = 5000; sent <= 25_000; sent += 5000) {
    const work = async () => {
      for (let count = 0; count < 500; count++)
        if (!(await (await fetch(server.origin)).text()).includes('a a')) throw new Error('The page failed.')
    }
    await Promise.all(Array.from({ length: 10 }, work))
    rows.push({ Requests: sent, 'Heap after collection, MB': ((await server.heapBytes(true)) / 2 ** 20).toFixed(1) })
  }
  await server.stop()
  printTable('Pages that read a signal', rows)
}
