import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createServer } from 'node:tls'
import { Redis } from 'ioredis'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { select } from '../support/html.js'
import { describeWith } from '../support/programs.js'
import { Project, REPO, scratchFolder } from '../support/project.js'
import { startRelay } from '../support/relay.js'
import { MEMCACHED, newPostgresDatabase, POSTGRES, REDIS, startMemcached, startRedis } from '../support/servers.js'
import { jsonAt, SHOP_APP, withConfig } from '../support/shop-app.js'
import { watch } from '../support/socket.js'
import { Visitor } from '../support/visitor.js'

const project = Project.create({
  ...SHOP_APP,
  'src/actions/theme.ts': `
    import { action, field } from 'jifty-ts'
    import { Order } from '../models/all'
    export const Theme = action('Theme', { fields: { note: field.text() }, authorize: () => true, async run({ note }, ctx) {
      await Order.as(ctx.user).create({ note })
      ctx.text(ctx.cas.url('css', await ctx.cas.publish('css', 'theme', note, { contentType: 'css' })))
    } })`,
  'src/pages/theme.tsx': "export default ({ ctx }) => ctx.cas.serveByName('css', 'theme')",
})
beforeAll(() => project.build())

async function start(env, config = {}) {
  const site = await project.run('start', { JIFTY_VAR_DIR: scratchFolder(), ...env, ...withConfig(config) })
  onTestFinished(() => site.stop('SIGKILL'))
  return site
}
const publish = (site, note) => new Visitor(site).submit('/form?action=Theme', { note })
const SHORT = { timeouts: { storeSeconds: 0.4 } }

async function redisWithClient() {
  const server = await startRedis()
  const client = new Redis(server.url)
  onTestFinished(() => client.disconnect())
  return { ...server, client }
}

describeWith(REDIS, POSTGRES)('content in the CAS', () => {
  test('stays when Redis is added, when it evicts, and when it is taken away again', async () => {
    const { url: REDIS_URL, client } = await redisWithClient()
    const machine = { JIFTY_VAR_DIR: scratchFolder() }
    const old = (await publish(await start(machine), 'from disk')).text
    const site = await start({ ...machine, REDIS_URL })
    expect([await site.text(old), await site.text('/theme')]).toEqual(['from disk', 'from disk'])
    const second = await start({ REDIS_URL })
    await expect.poll(() => second.text('/theme')).toBe('from disk')

    const added = (await publish(site, 'through Redis')).text
    await client.flushall()
    for (const server of [site, await start(machine)])
      expect([await server.text(old), await server.text(added), await server.text('/theme')]).toEqual([
        'from disk',
        'through Redis',
        'through Redis',
      ])
  })

  test('outlives both Redis and the machine that published it, with PostgreSQL', async () => {
    const [{ url: REDIS_URL, client }, DATABASE_URL] = [await redisWithClient(), await newPostgresDatabase()]
    const first = { DATABASE_URL, JIFTY_VAR_DIR: scratchFolder() }
    const old = (await publish(await start(first), 'from disk')).text
    const added = (await publish(await start({ ...first, REDIS_URL }), 'through Redis')).text
    await client.flushall()
    const fresh = await start({ DATABASE_URL, REDIS_URL })
    await expect.poll(() => fresh.text(old)).toBe('from disk')
    expect([await fresh.text(added), await fresh.text('/theme')]).toEqual(['through Redis', 'through Redis'])
  })

  test('is kept apart by the app’s name, and what format 1 put in Redis still opens', async () => {
    const { url: REDIS_URL, client } = await redisWithClient()
    const sha256 = (text) => createHash('sha256').update(text).digest('hex')
    for (const id of [`css.${sha256('theme')}.name`, `css.${sha256('a { color: teal }')}.blob`])
      await client.set(`jifty:cas:${id}`, readFileSync(join(REPO, 'test/stored/format-1/cas', id)))
    const sites = await Promise.all(['one', 'one', 'two'].map((name) => start({ REDIS_URL }, { name })))
    expect(await sites[0].text('/theme')).toBe('a { color: teal }')
    const { text: url } = await publish(sites[0], 'of one')
    await publish(sites[2], 'of two')
    expect([
      await sites[1].text('/theme'),
      await sites[2].text('/theme'),
      (await sites[2].request(url)).status,
    ]).toEqual(['of one', 'of two', 404])
  })
})

describe.each([
  ['Redis', REDIS, startRedis],
  ['memcached', MEMCACHED, startMemcached],
])('%s', (store, program, startStore) => {
  describeWith(program)('that fails', () => {
    test.each([
      ['goes silent', ({ relay }) => relay.silence(), ({ relay }) => relay.mend()],
      ['closes cleanly', ({ relay }) => relay.hangUp(), ({ relay }) => relay.mend()],
      [
        'is stopped by a signal',
        ({ server }) => server.signalAll('SIGSTOP'),
        ({ server }) => server.signalAll('SIGCONT'),
      ],
    ])('and %s gives a 503 that undoes the action, keeps its text and names the store', async (_how, fail, mend) => {
      const server = await startStore()
      const parts = { server, relay: await startRelay(server.url) }
      const site = await start({ JIFTY_CAS_URL: parts.relay.url }, SHORT)
      const { text: url } = await publish(site, 'before')
      fail(parts)
      const [refused, byName, byKey] = await Promise.all([
        publish(site, 'during'),
        site.request('/theme'),
        site.text(url),
      ])
      expect([refused.status, byName.status, byKey, await jsonAt(site, '/orders')]).toEqual([
        503,
        503,
        'before',
        ['before'],
      ])
      expect(select(refused.text, 'input').map(({ value }) => value)).toContain('during')
      await expect.poll(() => site.output).toMatch(new RegExp(`${store} failed.*The action Theme failed`))
      mend(parts)
      await expect.poll(async () => (await publish(site, 'after')).status).toBe(200)
      expect(await site.text('/theme')).toBe('after')
    })

    test('does not keep the app from listening, even with no deadline', async () => {
      const server = await startStore()
      server.signalAll('SIGSTOP')
      const site = await start({ JIFTY_CAS_URL: server.url }, { timeouts: { storeSeconds: 0 } })
      const [stylesheet] = select(await site.text('/form'), 'link')
      expect((await site.request(stylesheet.href)).status).toBe(200)
    })
  })
})

describeWith(REDIS)('the bus on Redis', () => {
  async function twoProcesses(urls) {
    const shared = { JIFTY_VAR_DIR: scratchFolder(), JIFTY_CAS_URL: 'disk' }
    const [listener, writer] = [
      await start({ ...shared, REDIS_URL: urls[0] }, SHORT),
      await start({ ...shared, REDIS_URL: urls[1] }, SHORT),
    ]
    const socket = await watch(new Visitor(listener), '/live')
    await socket.next()
    const write = async (note) => expect((await new Visitor(writer).submit('/form', { note })).status).toBe(200)
    return {
      listener,
      writer,
      write,
      hears: (note) => expect.poll(() => JSON.stringify(socket.messages)).toContain(note),
    }
  }

  test('catches up after a silent link, and shrugs off a message that is no event', async () => {
    const { url, client } = await redisWithClient()
    const relay = await startRelay(url)
    const { listener, write, hears } = await twoProcesses([relay.url, url])
    await client.publish('jifty:fixture', 'not an event')
    await expect.poll(() => listener.output).toContain('is no event')
    relay.silenceOpen()
    await write('unheard')
    await hears('unheard')
  })

  test('logs a user who may use no channels, and catches up once they may', async () => {
    const { url, client } = await redisWithClient()
    for (const user of ['listener', 'writer'])
      await client.acl('SETUSER', user, 'on', '>pw', '~*', '+@all', 'resetchannels')
    const { listener, writer, write, hears } = await twoProcesses(
      ['listener', 'writer'].map((user) => url.replace('//', `//${user}:pw@`)),
    )
    await expect.poll(() => listener.output).toContain('Redis refused a subscription to jifty:fixture: NOPERM')
    await client.acl('SETUSER', 'listener', 'allchannels')
    await expect.poll(() => client.pubsub('NUMSUB', 'jifty:fixture')).toEqual(['jifty:fixture', 1])
    await write('unsent')
    await expect.poll(() => writer.output).toContain('Redis did not publish to jifty:fixture: NOPERM')
    await client.acl('SETUSER', 'writer', 'allchannels')
    await hears('unsent')
  })

  test('logs neither the content of a failed write nor a wrong password', async () => {
    const { url, client } = await redisWithClient()
    await client.config('SET', 'maxmemory', 1)
    const sites = [await start({ REDIS_URL: url }), await start({ REDIS_URL: url.replace('//', '//nobody:hunter2@') })]
    for (const site of sites) expect((await publish(site, 'x'.repeat(50_000))).status).toBe(503)
    await expect.poll(() => sites.map(({ output }) => /OOM|WRONGPASS/.exec(output)?.[0])).toEqual(['OOM', 'WRONGPASS'])
    for (const { output } of sites) expect([output.length < 10_000, output.includes('hunter2')]).toEqual([true, false])
  })
})

test('rediss:// names its host in the handshake', async () => {
  const names = []
  const server = createServer({ SNICallback: (name, done) => done(new Error(String(names.push(name)))) })
  await once(server.listen(0, 'localhost'), 'listening')
  onTestFinished(() => server.close())
  await start({ REDIS_URL: `rediss://localhost:${server.address().port}` })
  await expect.poll(() => names[0]).toBe('localhost')
})
