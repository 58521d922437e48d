import { readdirSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { DiskBackend } from '../../lib/assets/disk-backend.js'
import { MemoryStore } from '../../lib/assets/memory-store.js'
import { RecordStore } from '../../lib/assets/record-store.js'
import { casContract } from '../support/cas-contract.js'
import { select, stylesheets } from '../support/html.js'
import { Project, SLOW, scratchFolder, served } from '../support/project.js'

describe('the memory store', () => casContract(() => new MemoryStore()))
describe('the disk store', () => casContract(() => new RecordStore(new DiskBackend(scratchFolder()))))

describe('the CAS over HTTP', () => {
  const site = served('built', {
    'src/dispatcher.ts': `
      import { dispatcher, on } from 'jifty-ts'
      export default dispatcher(
        on('/publish/*', async (ctx, css) => ctx.text(ctx.cas.url('css', await ctx.cas.publish('css', 'theme', css, { contentType: 'css' })))),
        on('/named/*', (ctx, name) => ctx.cas.serveByName('css', name)),
      )`,
  })

  test('a key’s URL serves those bytes as immutable, whatever is published later', async () => {
    const url = await site.text('/publish/one')
    await site.text('/publish/two')
    const reply = await site.request(url)
    expect(reply).toMatchObject({
      text: 'one',
      headers: { 'cache-control': 'public, max-age=31536000, immutable', 'content-type': 'text/css; charset=utf-8' },
    })
    expect((await site.request(url, { headers: { 'if-none-match': reply.headers.etag } })).status).toBe(304)
  })

  test('serveByName gives 304 until the name moves', async () => {
    await site.text('/publish/three')
    const headers = { 'if-none-match': (await site.request('/named/theme')).headers.etag }
    expect((await site.request('/named/theme', { headers })).status).toBe(304)
    await site.text('/publish/four')
    expect(await site.request('/named/theme', { headers })).toMatchObject({ status: 200, text: 'four' })
  })

  test.each([
    `/__jifty/cas/css/${'0'.repeat(64)}`,
    '/__jifty/cas/css/theme',
    '/__jifty/cas/',
    '/__jifty/assets/x.css',
    '/named/none',
  ])('%s is a 404 that nobody caches', async (path) => {
    expect(await site.request(path)).toMatchObject({ status: 404, headers: { 'cache-control': 'no-store' } })
  })
})

describe('a deploy', SLOW, () => {
  const version = (word) => ({
    'src/pages/a.css': `body::after { content: "${word}" }`,
    'src/scripts/hello.ts': `console.log('${word}' as string)`,
  })
  const assetsOf = (html) => [stylesheets(html).at(-1), select(html, 'script')[0].src]
  const page =
    "import { HeadScript } from 'jifty-ts'; import './a.css'; export default () => <HeadScript src=\"/src/scripts/hello.ts\" />"

  async function deployTwice(config) {
    const project = Project.create({
      'jifty.config.ts': `export default ${JSON.stringify(config)}`,
      'src/pages/index.tsx': page,
      ...version('first'),
    })
    const old = await project.serve('built')
    const oldPage = await old.request('/')
    const oldAssets = await Promise.all(assetsOf(oldPage.text).map((url) => old.text(url)))
    await old.stop()
    project.write(version('second'))
    return { project, oldPage, oldAssets, site: await project.serve('built') }
  }

  test('keeps the old CSS and JS, and never revalidates a page that names them', async () => {
    const { oldPage, oldAssets, site } = await deployTwice({})
    expect(oldAssets).toEqual([expect.stringContaining('first'), expect.stringContaining('first')])
    expect(await Promise.all(assetsOf(oldPage.text).map((url) => site.text(url)))).toEqual(oldAssets)

    const validators = { 'if-none-match': oldPage.headers.etag ?? '"none"', 'if-modified-since': oldPage.headers.date }
    const { status, text } = await site.request('/', { headers: validators })
    expect(status).toBe(200)
    for (const url of assetsOf(text)) {
      expect(await site.request(url)).toMatchObject({
        text: expect.stringContaining('second'),
        headers: { 'cache-control': expect.stringContaining('immutable') },
      })
    }
  })

  test('lets old assets expire and frees their space, but never the running build’s', async () => {
    const { project, oldPage, site } = await deployTwice({ static: { keepBuildsDays: 0 } })
    const statuses = (html) => Promise.all(assetsOf(html).map(async (url) => (await site.request(url)).status))
    expect([await statuses(oldPage.text), await statuses(await site.text('/'))]).toEqual([
      [404, 404],
      [200, 200],
    ])
    expect(
      readdirSync(project.path('var/cas')).filter((name) =>
        readFileSync(project.path(`var/cas/${name}`)).includes('"first"'),
      ),
    ).toEqual([])
  })
})
