import pg from 'pg'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { select, texts } from '../support/html.js'
import { describeWith } from '../support/programs.js'
import { Project } from '../support/project.js'
import { startRelay } from '../support/relay.js'
import { describeDatabases, POSTGRES, sql, startPostgres } from '../support/servers.js'
import { jsonAt, SHOP_APP, withConfig } from '../support/shop-app.js'
import { watch } from '../support/socket.js'
import { Visitor } from '../support/visitor.js'

const project = Project.create(SHOP_APP)
beforeAll(() => project.build())

async function start(DATABASE_URL, config = {}) {
  const site = await project.run('start', { DATABASE_URL, ...withConfig(config) })
  onTestFinished(() => site.stop('SIGKILL'))
  return site
}

/** Starts an action that writes, and resolves once it waits at its gate with its transaction open. */
async function linger(site, note = 'lingering') {
  const reply = new Visitor(site).submit(`/form?action=Linger&hold=${note}`, { note })
  reply.catch(() => {})
  await expect.poll(() => jsonAt(site, '/held')).toContain(note)
  return { reply, open: () => site.request(`/open/${note}`) }
}

/** What the page holds of a form's text, in the form or rescued from it. */
const keptText = ({ text }) => [...select(text, 'input').map(({ value }) => value), ...texts(text, 'textarea')]

describeDatabases('deadlines', (newDatabase) => {
  test('an action that writes and then waits for ever is rolled back and named, and can write no more', async () => {
    const site = await start(await newDatabase(), { timeouts: { transactionSeconds: 1 } })
    const { reply, open } = await linger(site)
    expect([(await reply).status, keptText(await reply)]).toEqual([503, expect.arrayContaining(['lingering'])])
    await expect.poll(() => site.output).toMatch(/still open after 1 s.*The action Linger failed/)
    await new Visitor(site).submit('/form', { note: 'next' })
    await open()
    await expect.poll(() => site.output).toContain('Linger went on')
    expect([await jsonAt(site, '/orders'), (await jsonAt(site, '/item')).name]).toEqual([['next'], null])
  })

  test('a writer gives up on a lock that this process or another holds, and keeps its text', async () => {
    const url = await newDatabase()
    const config = { timeouts: { lockSeconds: 0.3 } }
    const sites = [await start(url, config), await start(url, config)]
    const holder = await linger(sites[0])
    for (const site of sites) {
      const reply = await new Visitor(site).submit('/form?action=Linger', { note: 'waiting' })
      expect([reply.status, keptText(reply)]).toEqual([503, expect.arrayContaining(['waiting'])])
      await expect.poll(() => site.output).toMatch(/timeouts.lockSeconds.*The action Linger failed/)
    }
    await holder.open()
    expect([(await holder.reply).status, await jsonAt(sites[1], '/orders')]).toEqual([200, ['lingering']])
  })

  test('no kind of read waits for writers, however many there are, and nor does a start', async () => {
    const url = await newDatabase()
    // A session this short is due to be prolonged within a second.
    const config = { sessionDays: 0.0005, timeouts: { lockSeconds: 0, transactionSeconds: 0 } }
    const site = await start(url, config)
    const visitor = new Visitor(site)
    const redirect = await visitor.post(await visitor.get('/form'), { note: 'first' })
    const holder = await linger(site)
    const queued = Array.from({ length: 12 }, (_, index) =>
      new Visitor(site).submit('/form?action=Linger', { note: index }),
    )
    const second = await start(url, config)

    expect(texts((await visitor.follow(redirect)).text, '.notice')).toEqual(['Placed'])
    const raw = `/sql?text=${encodeURIComponent(`/* update */ select stock from items where 'delete' <> ''`)}`
    for (const path of ['/cte', raw]) expect(await jsonAt(site, path)).toEqual([{ stock: 20 }])
    expect(await jsonAt(second, '/orders')).toEqual(['first'])
    await holder.open()
    expect((await Promise.all(queued)).map(({ status }) => status)).toEqual(Array(12).fill(200))
  })

  test('a script and an upgrade step may run long', async () => {
    const env = {
      DATABASE_URL: await newDatabase(),
      ...withConfig({ timeouts: { transactionSeconds: 0.1, querySeconds: 0.1 } }),
    }
    const pause = 'await new Promise((resolve) => setTimeout(resolve, 1300))'
    const own = Project.create({
      ...SHOP_APP,
      'slow.ts': `import { superuser } from 'jifty-ts'
        export default ({ db, model }) => db.transaction(async () => { ${pause}; await model('Order').as(superuser).create({}) })`,
    })
    expect(await own.jifty(['run', 'slow.ts'], env)).toMatchObject({ code: 0 })
    own.write({ 'src/upgrade.ts': `export default { 1: async () => { ${pause} } }` })
    expect(await own.jifty(['schema', '--setup'], env)).toEqual({
      code: 0,
      output: expect.stringContaining('run step 1'),
    })
  })
})

describeWith(POSTGRES)('PostgreSQL', () => {
  const SHORT = { timeouts: { querySeconds: 0.5, connectSeconds: 1, storeSeconds: 0.5 } }
  let postgres
  beforeAll(async () => {
    postgres = await startPostgres()
  })

  describe.each([
    ['goes silent', (relay) => relay.silence(), (relay) => relay.mend()],
    ['closes cleanly', (relay) => relay.hangUp(), (relay) => relay.mend()],
    ['is stopped by a signal', () => postgres.signalAll('SIGSTOP'), () => postgres.signalAll('SIGCONT')],
  ])('that %s', (_what, fail, mend) => {
    test('gives a 503 that keeps the text and is logged, and afterwards requests and pushes work again', async () => {
      const url = await postgres.newDatabase()
      const relay = await startRelay(url)
      const [site, other] = [await start(relay.url, SHORT), await start(url)]
      const socket = await watch(new Visitor(site), '/live')
      await socket.next()
      const [returning, fresh] = [new Visitor(site), new Visitor(site)]
      await returning.get('/visit')
      const page = await returning.get('/form')

      fail(relay)
      onTestFinished(() => mend(relay))
      const typed = { note: 'my <words>', extra: 'my own input' }
      const [read, early, late] = await Promise.all([
        site.request('/item'),
        returning.post(page, typed),
        fresh.post(page, typed),
      ])
      expect([read.status, early.status, late.status]).toEqual([503, 503, 503])
      expect([texts(early.text, '.rescued textarea'), keptText(late)]).toEqual([
        Object.values(typed),
        expect.arrayContaining([typed.note]),
      ])
      await expect.poll(() => site.output).toMatch(/PostgreSQL.*The action Place failed/)

      mend(relay)
      await new Visitor(other).submit('/form', { note: 'from elsewhere' })
      await expect.poll(() => JSON.stringify(socket.messages)).toContain('from elsewhere')
      await expect.poll(async () => (await returning.submit(page, typed)).status).toBe(200)
      expect(await jsonAt(site, '/orders')).toEqual(['from elsewhere', typed.note])
    })
  })

  test('one silent connection condemns the others that were open, so only one request fails', async () => {
    const relay = await startRelay(await postgres.newDatabase())
    const site = await start(relay.url, SHORT)
    await Promise.all(Array.from({ length: 5 }, () => site.request('/sql?text=select+pg_sleep(0.1)')))
    relay.silenceOpen()
    const statuses = []
    for (let count = 0; count < 5; count++) statuses.push((await site.request('/item')).status)
    expect(statuses).toEqual([503, 200, 200, 200, 200])
  })

  test('a slow query is ended on the server, and a stricter limit in the URL stays', async () => {
    const url = await postgres.newDatabase()
    const site = await start(`${url}?lock_timeout=123`, SHORT)
    expect((await site.request('/sql?text=select+pg_sleep(60)')).status).toBe(503)
    await expect.poll(() => site.output).toContain('The limit is timeouts.querySeconds')
    expect(await sql(url, "select 1 from pg_stat_activity where wait_event = 'PgSleep'")).toEqual([])
    expect(await jsonAt(site, '/sql?text=show+lock_timeout')).toEqual([{ lock_timeout: '123ms' }])
  })

  test('the locks of an app that is stopped by a signal are freed, and it does not claim to have saved', async () => {
    const url = await postgres.newDatabase()
    const [frozen, other] = [await start(url, { timeouts: { transactionSeconds: 1 } }), await start(url)]
    const { reply } = await linger(frozen)
    process.kill(frozen.pid, 'SIGSTOP')
    expect((await new Visitor(other).submit('/form?action=Linger', { note: 'other' })).status).toBe(200)
    process.kill(frozen.pid, 'SIGCONT')
    expect([(await reply).status, await jsonAt(frozen, '/orders')]).toEqual([503, ['other']])
  })

  test.each([
    ['poolSize', '', { poolSize: 3 }, 3],
    ['max in the URL', '?max=14', {}, 14],
  ])('%s sets the size of the pool, and the wait for it has a deadline', async (_what, query, config, size) => {
    const url = await postgres.newDatabase()
    const site = await start(url + query, { ...config, timeouts: { connectSeconds: 2 } })
    const blocker = new pg.Client(url)
    await blocker.connect()
    await blocker.query('begin; lock table orders')
    // Not a get(): those that come together share one query.
    const replies = Array.from({ length: size + 1 }, () => site.request('/orders'))
    expect((await Promise.race(replies)).status).toBe(503)
    await blocker.end()
    expect((await Promise.all(replies)).filter(({ status }) => status === 200)).toHaveLength(size)
    await expect.poll(() => site.output).toContain(`All ${size} connections to PostgreSQL were in use`)
  })
})

test('a SQLite file that cannot grow gives a 503 that keeps the text, and the log names the file', async () => {
  const site = await project.mount({ JIFTY_VAR_DIR: 'small' }, 'ulimit -f 600')
  const note = 'x'.repeat(700_000)
  const reply = await new Visitor(site).submit('/form', { note })
  expect([reply.status, keptText(reply).includes(note), await jsonAt(site, '/orders')]).toEqual([503, true, []])
  await expect.poll(() => site.output).toContain(`SQLite cannot use ${project.path('small/app.db')}`)
})
