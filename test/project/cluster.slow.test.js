import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { resolveSettings } from '../../lib/app/config.js'
import { openCasStore } from '../../lib/app/stores.js'
import { ContentStore } from '../../lib/assets/cas.js'
import { CHROMIUM, openTab } from '../support/browser.js'
import { casContract } from '../support/cas-contract.js'
import { stylesheets } from '../support/html.js'
import { LIVE_APP } from '../support/live-app.js'
import { describeWith } from '../support/programs.js'
import { Project, scratchFolder } from '../support/project.js'
import {
  freePort,
  MEMCACHED,
  NGINX,
  POSTGRES,
  REDIS,
  startMemcached,
  startPostgres,
  startRedis,
  supervise,
} from '../support/servers.js'
import { watch } from '../support/socket.js'
import { Visitor } from '../support/visitor.js'

const storeAt = ({ url }) =>
  openCasStore(resolveSettings(scratchFolder(), { stores: { cas: url } }), console, { dialect: 'sqlite' })

describeWith(REDIS)('the CAS in Redis', () => casContract(async () => storeAt(await startRedis())))

describeWith(MEMCACHED)('the CAS in memcached', () => {
  casContract(async () => storeAt(await startMemcached()))

  test('keeps content for longer than 30 days, and says when it is over 1 MB', async () => {
    const cas = new ContentStore(storeAt(await startMemcached()))
    const key = await cas.publish('a', 'b', Buffer.alloc(1_040_000), { expiresIn: 40 * 86_400 })
    expect((await cas.retrieve('a', key)).content).toHaveLength(1_040_000)
    await expect(cas.publish('a', 'b', Buffer.alloc(1_100_000))).rejects.toThrow('memcached holds at most 1 MB')
    await cas.store.close()
  })
})

async function startNginx(port, upstreams) {
  const folder = scratchFolder()
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((kind) => `${kind}_temp_path ${folder}/${kind};`)
    .join(' ')
  const servers = upstreams.map((upstream) => `server 127.0.0.1:${upstream} max_fails=0;`).join(' ')
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid ${folder}/pid; events {}
     http { access_log off; ${temporary}
       map $http_upgrade $connection_upgrade { default upgrade; '' ''; }
       upstream app { ${servers} }
       server { listen 127.0.0.1:${port};
         location / { proxy_pass http://app; proxy_http_version 1.1; proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection $connection_upgrade; } } }`,
  )
  await supervise(NGINX.path, ['-c', join(folder, 'nginx.conf'), '-e', 'stderr'], port)
}

describeWith(
  POSTGRES,
  REDIS,
  MEMCACHED,
  NGINX,
  CHROMIUM,
)('two nodes behind nginx', () => {
  let [postgres, redis, nodes, front] = []
  beforeAll(async () => {
    const project = Project.create(LIVE_APP)
    const [port, memcached] = [await freePort(), await startMemcached()]
    ;[postgres, redis] = await Promise.all([startPostgres(), startRedis(), project.build()])
    front = { origin: `http://127.0.0.1:${port}` }
    const env = {
      DATABASE_URL: await postgres.newDatabase(),
      REDIS_URL: redis.url,
      JIFTY_CAS_URL: memcached.url,
      JIFTY_SECRET: 's'.repeat(32),
      JIFTY_ORIGIN: front.origin,
    }
    nodes = await Promise.all([1, 2].map(() => project.run('start', { ...env, JIFTY_VAR_DIR: scratchFolder() })))
    await startNginx(
      port,
      nodes.map(({ origin }) => new URL(origin).port),
    )
  })

  test('share sessions, events and assets, and outlive a node, Redis and PostgreSQL', {
    timeout: 120_000,
  }, async () => {
    const cookie = (await nodes[0].request('/as/admin')).headers['set-cookie'][0].split(';')[0]
    expect((await nodes[1].request(stylesheets(await nodes[0].text('/'))[0])).status).toBe(200)
    // Each tab's socket goes to whichever node nginx picks; the two bare sockets watch one node each.
    const tabs = [await openTab(front), await openTab(front)]
    for (const tab of tabs) {
      await tab.context().addCookies([{ name: 'jifty_session', value: cookie.split('=')[1], url: front.origin }])
      await tab.goto('/')
    }
    const sockets = await Promise.all(nodes.map((node) => watch(new Visitor(node), '/')))
    const bothHear = async (text) => {
      for (const socket of sockets) await expect.poll(() => JSON.stringify(socket.messages)).toContain(text)
    }
    const acknowledged = []
    const allShow = async () => {
      for (const tab of tabs)
        await expect.poll(() => tab.locator('li').allTextContents(), { timeout: 40_000 }).toEqual(acknowledged)
    }
    async function post(tab, text) {
      await tab.getByLabel('Text').fill(text)
      await tab.getByRole('button', { name: 'Create row' }).click()
      await expect.poll(() => tab.getByLabel('Text').inputValue()).toBe('')
      acknowledged.push(text)
    }

    await nodes[1].text('/add/first', { headers: { cookie } })
    acknowledged.push('first ADMIN ONLY')
    await post(tabs[0], 'through nginx')
    await bothHear('through nginx')
    await allShow()
    for (const node of nodes) expect(await node.text('/', { headers: { cookie } })).toContain('ADMIN ONLY')

    await redis.stop()
    await post(tabs[0], 'without Redis')
    await redis.start()
    await bothHear('without Redis')
    await allShow()

    await nodes[0].stop('SIGKILL')
    await post(tabs[0], 'one node down')
    await allShow()

    await postgres.stop()
    expect((await nodes[1].request('/add/refused')).status).toBe(503)
    await postgres.start()
    await nodes[1].text('/add/last')
    acknowledged.push('last ADMIN ONLY')
    await allShow()
    expect((await nodes[1].request('/pid')).text).toBe(String(nodes[1].pid))
  })
})
