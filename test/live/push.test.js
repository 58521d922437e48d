import { setTimeout as delay } from 'node:timers/promises'
import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { LIVE_APP } from '../support/live-app.js'
import { describeModes, launch, Project, SLOW, served } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { liveTokens, openSocket, watch } from '../support/socket.js'
import { Visitor } from '../support/visitor.js'

const project = Project.create({
  ...LIVE_APP,
  'script.ts': `export default async ({ bus }) => {
    const heard = new Promise((resolve) => bus.subscribe('answer', resolve))
    const asking = setInterval(() => bus.publish('tick', 'from a script'), 200)
    console.log('heard', await heard)
    clearInterval(asking)
  }`,
})
beforeAll(() => project.build())

describe('the socket', () => {
  let site
  beforeAll(async () => {
    site = await project.run('start')
  })
  const renders = async () => Number(await site.text('/renders'))
  const html = async (socket) => (await socket.next()).fragments[0]
  async function as(user) {
    const visitor = new Visitor(site)
    if (user) await visitor.get(`/as/${user}`)
    return visitor
  }
  async function caughtUp(user, url = '/') {
    const socket = await watch(await as(user), url)
    await socket.next()
    return socket
  }

  test('catches up on a change between the render and the connection', async () => {
    const tokens = liveTokens(await site.text('/'))
    await site.text('/add/early')
    const socket = await openSocket(site)
    socket.send({ type: 'watch', url: '/', tokens })
    expect(await html(socket)).toContain('early')
  })

  test('renders for each viewer, and once for all the anonymous', async () => {
    const [admin, ...others] = [
      await caughtUp('admin'),
      await caughtUp('guest'),
      await caughtUp(),
      await caughtUp(),
      await caughtUp(),
    ]
    const before = await renders()
    await site.text('/add/shared')
    expect(await html(admin)).toContain('shared ADMIN ONLY')
    for (const socket of others) expect(await html(socket)).toMatch(/^(?!.*ADMIN).*shared</s)
    expect((await renders()) - before).toBe(3)
  })

  test('subscribing, leaving and returning at once gives exactly one update', async () => {
    const socket = await watch(await as(), '/')
    for (const tokens of [[], socket.tokens]) socket.send({ type: 'watch', url: '/', tokens })
    await socket.next()
    await site.text('/add/exactly-once')
    const updates = () => socket.messages.filter(({ fragments }) => fragments[0].includes('exactly-once'))
    await expect.poll(updates).not.toEqual([])
    await delay(200)
    expect(updates()).toHaveLength(1)
  })

  test('reruns the page’s guards for every push, and takes a token only from its user and page', async () => {
    const socket = await caughtUp(undefined, '/guarded')
    await site.text('/close')
    await site.text('/add/unseen')
    expect((await socket.next()).type).toBe('refused')
    for (const [url, tokens] of [
      ['/', socket.tokens],
      ['/', (await caughtUp('admin')).tokens],
      ['/', ['forged.token']],
    ]) {
      socket.send({ type: 'watch', url, tokens })
      expect((await socket.next()).type).toBe('refused')
    }
  })

  test('is closed by logging out, and refused to another site', async () => {
    const visitor = await as('ada')
    const socket = await watch(visitor, '/')
    await socket.next()
    await visitor.get('/logout')
    expect(await socket.closed).toBe(4001)
    await expect(openSocket(site, { origin: 'https://evil.test' })).rejects.toThrow('403')
  })

  test('a burst becomes a few renders, and the last shows', async () => {
    const socket = await caughtUp()
    const before = await renders()
    await Promise.all(Array.from({ length: 60 }, (_, index) => site.text(`/add/burst${index}`)))
    await expect.poll(() => socket.messages.at(-1)?.fragments[0].match(/burst/g).length).toBe(60)
    expect((await renders()) - before).toBeLessThan(60)
  })

  test('what a page sends reaches Connection.receive as its user, and never the bus', async () => {
    const [sender, listener] = [await caughtUp('ada'), await caughtUp(undefined, '/events')]
    sender.send({ type: 'send', url: '/', data: { type: 'news', topic: 'news' } })
    expect(await sender.next()).toEqual({
      type: 'event',
      topic: 'echo',
      data: ['ada', { type: 'news', topic: 'news' }],
    })
    await site.text('/publish/news?data=real')
    await expect
      .poll(() => listener.messages.filter(({ type }) => type === 'event'))
      .toEqual([{ type: 'event', topic: 'news', data: 'real' }])
  })

  test('is closed for a message that is too large, or too many of them', async () => {
    const [large, many] = [await openSocket(site), await openSocket(site)]
    large.send({ type: 'send', url: '/', data: 'x'.repeat(200_000) })
    for (let count = 0; count < 200; count++) many.send({ type: 'watch', url: '/', tokens: [] })
    expect([await large.closed, await many.closed]).toEqual([1009, 1008])
  })

  test('a page that stops reading is dropped', async () => {
    const socket = await caughtUp(undefined, '/events')
    socket.ws.pause()
    for (let round = 0; round < 6; round++) await site.text('/publish/news?data=x&repeat=900000&times=5')
    socket.ws.resume()
    expect(await socket.closed).toBe(1006)
    expect(socket.messages.length).toBeLessThan(30)
  })

  test('no message brings the server down', async () => {
    const [token] = liveTokens(await site.text('/'))
    const junk = fc.jsonValue({ maxDepth: 2 })
    const url = fc.oneof(
      junk,
      fc.constantFrom('/', '//', '/%', '/__jifty/socket', '/favicon.ico', '/?J:RETURN=x', '/?rows.n=x'),
    )
    const message = fc.record({
      type: fc.constantFrom('watch', 'send', '__proto__'),
      url,
      tokens: fc.oneof(junk, fc.array(fc.oneof(fc.constant(token), fc.string()))),
      data: junk,
    })
    const property = fc.asyncProperty(
      fc.oneof(fc.string(), { weight: 8, arbitrary: message.map((value) => JSON.stringify(value)) }),
      async (text) => {
        const socket = await openSocket(site)
        socket.ws.send(text)
        socket.ws.close(1000)
        expect([1000, 1008]).toContain(await socket.closed)
      },
    )
    await fc.assert(property, { seed: 9, numRuns: 200 })
    expect([(await site.request('/')).status, site.output]).toEqual([200, expect.not.stringContaining('"level":50')])
  })

  test('a script outside the server publishes and listens, with no configuration', SLOW, async () => {
    const socket = await caughtUp(undefined, '/events')
    const script = project.jifty(['run', 'script.ts'])
    await expect.poll(() => JSON.stringify(socket.messages)).toContain('from a script')
    await site.text('/publish/answer?data=hello')
    expect(await script).toEqual({ code: 0, output: 'heard hello\n' })
  })

  test('works inside another Express app, behind that app’s middleware', async () => {
    project.write({
      'server.js': `
        import express from 'express'
        import { createApp } from 'jifty-ts'
        let isOpen = true
        const host = express().get('/shut', (req, res) => res.json(isOpen = false)).use((req, res, next) => isOpen ? next() : res.sendStatus(401))
        const server = host.use('/shop', (await createApp()).handler).listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port + '/'))`,
    })
    const host = await launch(['server.js'], project.root)
    const tokens = liveTokens(await host.text('/shop/'))
    const socket = await openSocket({ origin: `${host.origin}/shop` })
    socket.send({ type: 'watch', url: '/shop/', tokens })
    expect(await html(socket)).toContain('action="/shop/"')
    await host.text('/shut')
    await site.text('/add/later')
    expect((await socket.next()).type).toBe('refused')
  })

  test('--workers runs several processes that share events, and replaces one that dies', SLOW, async () => {
    const cluster = await project.run('start', {}, ['--workers', '2'])
    const pids = new Set()
    const workersSeen = () =>
      expect.poll(async () => pids.add(await cluster.text('/pid').catch(() => [...pids][0])).size, { interval: 20 })
    await workersSeen().toBe(2)
    const sockets = [await watch(new Visitor(cluster), '/'), await watch(new Visitor(cluster), '/')]
    await cluster.text('/add/everywhere')
    for (const socket of sockets) await expect.poll(() => JSON.stringify(socket.messages)).toContain('everywhere')
    process.kill(Number([...pids][0]), 'SIGKILL')
    await expect.poll(() => cluster.output).toContain('Starting another')
    await workersSeen().toBe(3)
    expect([cluster.output, await cluster.stop()]).toEqual([
      expect.stringContaining('2 workers share data through SQLite'),
      0,
    ])
  })
})

describeDatabases('the bus without Redis', (newDatabase) => {
  test('carries 20 kB of multi-byte text to another process', SLOW, async () => {
    const env = { DATABASE_URL: await newDatabase() }
    const [one, other] = [await project.run('start', env), await project.run('start', env)]
    const socket = await watch(new Visitor(other), '/events')
    await socket.next()
    expect(await one.text(`/publish/news?data=${encodeURIComponent('日😀é')}&repeat=2500`)).toBe('ok')
    await expect.poll(() => socket.messages.find(({ type }) => type === 'event')?.data).toBe('日😀é'.repeat(2500))
  })
})

describeModes('%s', (mode) => {
  describeInBrowser('live pages', () => {
    const site = served(mode, {
      ...LIVE_APP,
      'jifty.config.ts': "export default { base: '/app', heartbeatSeconds: 1 }",
    })
    const shows = (page, selector) => expect.poll(() => page.locator(selector).allTextContents())
    async function open(path) {
      const page = await openTab(site)
      const link = { sockets: [], isDown: false, pushes: 0 }
      await page.routeWebSocket(/__jifty\/socket/, (near) => {
        if (link.isDown) return near.close()
        link.sockets.push(near)
        near.connectToServer().onMessage((message) => {
          if (link.isDown) return
          if (message.includes('"update"')) link.pushes++
          near.send(message)
        })
      })
      await page.goto(path)
      return Object.assign(page, { link, caughtUp: () => expect.poll(() => link.pushes).toBeGreaterThan(0) })
    }

    test('another’s row appears while a draft stays; one’s own submit clears it; state is kept', async () => {
      const page = await open('/app/')
      await page.getByText('State 1').click()
      await page.getByText('State 2').waitFor()
      await page.getByLabel('Text').fill('draft')
      await page.getByLabel('Text').blur()
      await site.text('/app/add/theirs')
      await shows(page, 'li').toEqual(['theirs'])
      expect([await page.getByLabel('Text').inputValue(), await page.getByText('State 2').count()]).toEqual([
        'draft',
        1,
      ])
      await page.getByRole('button').click()
      await shows(page, 'li').toEqual(['theirs', 'draft'])
      await expect.poll(() => page.getByLabel('Text').inputValue()).toBe('')
      expect([
        page.link.sockets.map((socket) => new URL(socket.url()).pathname),
        page.problems.filter((text) => !text.includes('favicon')),
      ]).toEqual([['/app/__jifty/socket'], []])
    })

    test('a link that goes silent shows as offline, and the page catches up afterwards', async () => {
      const page = await open('/app/')
      await page.caughtUp()
      page.link.isDown = true
      await site.text('/app/add/missed')
      await page.getByText('Live updates are paused').waitFor()
      page.link.isDown = false
      await shows(page, 'li').toContain('missed')
      expect(await page.getByText('Live updates are paused').isVisible()).toBe(false)
    })

    test('regions get their events, and scripts hear topics and send messages', async () => {
      const page = await open('/app/events')
      await page.caughtUp()
      await page.evaluate(() => {
        window.heard = []
        for (const topic of ['news', 'echo', 'tick']) pubsub.on(topic, (data) => window.heard.push(data))
        pubsub.send('hi')
      })
      await expect.poll(() => page.evaluate(() => window.heard)).toEqual([[null, 'hi']])
      for (const path of ['tick?data=<t>', 'line?data=one', 'line?data=two', 'news?data=extra'])
        await site.text(`/app/publish/${path}`)
      await shows(page, '#tick, #region-log p').toEqual(['<t>', 'one', 'two'])
      await site.text('/app/publish/tock?data=other')
      await shows(page, '#tick').toEqual(['other'])
      expect(await page.evaluate(() => window.heard)).toEqual([[null, 'hi'], 'extra'])
    })

    test('a page whose guard now refuses shows the refusal, and one with no subscription opens no socket', async () => {
      const [page, plain] = [await open('/app/guarded'), await open('/app/plain')]
      await page.caughtUp()
      await site.text('/app/close')
      await site.text('/app/add/unseen')
      await page.getByText('Closed now').waitFor()
      expect(plain.link.sockets).toEqual([])
    })
  })
})
