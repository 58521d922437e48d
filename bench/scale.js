// How cost grows with the size of an app, a page and a table.
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import Sqlite from 'better-sqlite3'
import { inTurns, load, median, printTable, spread, startServer } from './harness.js'
import { BENCH, buildApp, CLI, jiftyIn, SERVERS, writeFiles } from './servers.js'
import { measureThroughput } from './throughput.js'

const pageSource = (text) => `export const meta = { title: 'Page' }\nexport default () => <p>${text}</p>\n`

/** An app with `count` pages, and as many rules of mixed kinds. The last rule is the one that matches. */
function generateApp(count) {
  const folder = `dist/app-${count}`
  const kinds = [
    (n) => `before('/admin${n}', refuse)`,
    (n) => `on(POST('/section/${n}/*'), refuse)`,
    (n) => `under('/area${n}', [on('#', refuse)])`,
    (n) => `on(['/old${n}', '/older${n}/**'], refuse)`,
  ]
  const rules = Array.from({ length: count - 1 }, (_, n) => kinds[n % kinds.length](n))
  writeFiles(folder, {
    'package.json': '{ "name": "generated", "type": "module" }',
    'src/dispatcher.js': `import { before, dispatcher, on, POST, under } from 'jifty-ts'
      const refuse = (ctx) => ctx.abort()
      export default dispatcher(${rules.join(',\n')}, on('/section/last/#', (ctx) => ctx.show('/page/0')))`,
    ...Object.fromEntries(
      Array.from({ length: count }, (_, n) => [`src/pages/page/${n}.jsx`, pageSource(`Page ${n}`)]),
    ),
  })
  return folder
}

export async function measureRules(options) {
  const entrants = []
  for (const count of [1000, 10]) {
    const folder = generateApp(count)
    await buildApp(folder)
    entrants.push({ name: `${count} of each`, server: jiftyIn(folder) })
  }
  await measureThroughput({ title: 'Rules and pages', path: '/section/last/7', element: 'main', entrants }, options)
}

/** Half the routes are files and half are rules. All start with a parameter, so no leading text tells them apart. */
export async function measureRoutes(options) {
  const entrants = []
  for (const count of [1000, 10]) {
    const folder = `dist/routes-${count}`
    const numbers = Array.from({ length: count / 2 }, (_, n) => n)
    writeFiles(folder, {
      'package.json': '{ "name": "generated", "type": "module" }',
      'src/dispatcher.js': `import { dispatcher, on, route } from 'jifty-ts'
        export default dispatcher(${numbers.toReversed().map((n) => `on(route('/:team/r${n}/:id'), (ctx, { id }) => ctx.set('id', id))`)})`,
      ...Object.fromEntries(numbers.map((n) => [`src/pages/[team]/r${n}/[id].jsx`, pageSource(`Page ${n}`)])),
    })
    await buildApp(folder)
    entrants.push({ name: `${count} routes`, server: jiftyIn(folder) })
  }
  await measureThroughput({ title: 'Routes with parameters', path: '/red/r0/7', element: 'main', entrants }, options)
}

export async function measureGrowth({ rounds, seconds }) {
  // With a young generation this large, no collection falls inside the requests that are weighed.
  const weighed = await startServer({
    ...SERVERS['jifty-ts'],
    probed: true,
    nodeFlags: ['--min-semi-space-size=256', '--max-semi-space-size=256'],
  })
  const timed = await startServer(SERVERS['jifty-ts'])
  async function allocated(path) {
    const visit = async () => (await fetch(weighed.origin + path)).arrayBuffer()
    for (let count = 0; count < 200; count++) await visit()
    const before = await weighed.heapBytes(true)
    for (let count = 0; count < 5; count++) await visit()
    return (await weighed.heapBytes(false)) - before
  }
  const rows = []
  for (const [what, stem, count] of [
    ['Rows', '/table?rows=', 100],
    ['Regions', '/regions?count=', 50],
    ['Form fields', '/form?count=', 50],
  ]) {
    const paths = [count, count * 10].map((size) => stem + size)
    const rate = async (path) => (await load(timed.origin + path, seconds, {}, 1)).rate
    for (const path of paths) await rate(path)
    const ratios = []
    for (let round = 0; round < rounds; round++) ratios.push((await rate(paths[0])) / (await rate(paths[1])))
    rows.push({
      Of: `${what}, ${count} to ${count * 10}`,
      'Time × (range)': spread(ratios),
      'Memory allocated ×': ((await allocated(paths[1])) / (await allocated(paths[0]))).toFixed(1),
    })
  }
  await Promise.all([weighed.stop(), timed.stop()])
  printTable('Ten times as much', rows)
}

export async function measurePaging(options) {
  await (await startServer(SERVERS['jifty-ts'])).stop()
  const database = new Sqlite(join(BENCH, 'app/var/app.db'))
  for (const [table, count] of [
    ['few', 10_000],
    ['many', 1_000_000],
  ]) {
    database.exec(`delete from ${table}; with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})
      insert into ${table} (title, rank, hidden) select 'Article ' || i, -i, i % 2 from n`)
  }
  database.close()
  const entrants = [
    { name: '1,000,000 rows', path: '/articles?model=Many' },
    { name: '10,000 rows', path: '/articles?model=Few' },
  ]
  await measureThroughput(
    { title: 'The fifth page of 20, with half the rows hidden', element: 'main', entrants },
    options,
  )
}

export async function measureStart({ rounds }) {
  await buildApp('board')
  const launches = {
    'Bare Express': SERVERS['Bare Express'],
    'jifty-ts, the tables and Fortunes': SERVERS['jifty-ts'],
    'jifty-ts, with the passwords plugin': jiftyIn('board'),
  }
  const timer = (launch) => async () => {
    const server = await startServer(launch)
    await server.stop()
    return server.startMs
  }
  // The round that warms up also makes the databases.
  const byRound = await inTurns(rounds, ...Object.values(launches).map(timer))
  const times = Object.keys(launches).map((_, index) => byRound.map((round) => round[index]))
  const [bare] = times
  const rows = Object.keys(launches).map((App, index) => ({
    App,
    'Median ms': Math.round(median(times[index])),
    '÷ Express (range)': spread(
      times[index].map((ms, round) => ms / bare[round]),
      median(times[index]) / median(bare),
    ),
  }))
  printTable('From the start to the first reply', rows)
}

export async function measureEdit() {
  const folder = generateApp(500)
  const dev = await startServer({
    args: [CLI, 'dev'],
    cwd: join(BENCH, folder),
    env: { NODE_ENV: 'development' },
    pinned: false,
  })
  const shows = async (text) => (await (await fetch(`${dev.origin}/page/250`)).text()).includes(text)
  const edits = []
  for (let edit = 0; edit < 15; edit++) {
    await shows('')
    await delay(300)
    const began = performance.now()
    writeFiles(folder, { 'src/pages/page/250.jsx': pageSource(`Edit ${edit}.`) })
    while (!(await shows(`Edit ${edit}.`)))
      if (performance.now() - began > 10_000) throw new Error('The edit never showed')
    edits.push(performance.now() - began)
  }
  await dev.stop()
  printTable('Saving one of 500 pages to its new HTML', [
    { 'Median ms': Math.round(median(edits)), 'Slowest ms': Math.round(Math.max(...edits)) },
  ])
}
