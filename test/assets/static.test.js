import { createHash, randomBytes } from 'node:crypto'
import { symlinkSync } from 'node:fs'
import { beforeAll, describe, expect, test } from 'vitest'
import { CompressedCopies } from '../../lib/assets/compressed-copies.js'
import { select, stylesheets } from '../support/html.js'
import { describeModes, Project, served } from '../support/project.js'

const TEXT = '0123456789'.repeat(1000)
const LARGE = randomBytes(12 * 1024 * 1024)
const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
)
const accepting = (encodings, more) => ({ headers: { 'accept-encoding': encodings, ...more } })

const files = {
  'package.json': JSON.stringify({ type: 'module', dependencies: { theme: '1' } }),
  'jifty.config.ts': "import theme from 'theme'; export default { plugins: [theme], static: { maxAge: 60 } }",
  'node_modules/theme/package.json': JSON.stringify({
    name: 'theme',
    type: 'module',
    main: 'index.js',
    peerDependencies: { 'jifty-ts': '*' },
  }),
  'node_modules/theme/index.js': `
    import { definePlugin, HeadLink, Layout } from 'jifty-ts'
    import { h } from 'preact'
    import icon from './icon.png'
    import './theme.css'
    class Themed extends Layout { renderPage() { return [h(HeadLink, { rel: 'icon', href: icon }), super.renderPage()] } }
    export default definePlugin({ name: 'theme', layout: Themed, publicDir: new URL('./public', import.meta.url) })`,
  'node_modules/theme/theme.css': 'body { --theme: 1 }',
  'node_modules/theme/icon.png': Buffer.concat([PNG, Buffer.alloc(5000)]),
  'node_modules/theme/public/both.txt': 'plugin',
  'node_modules/theme/public/plugin.txt': 'plugin',
  'node_modules/theme/public/favicon.ico': 'plugin icon',
  'src/pages/index.tsx': "export default () => <p>{'many words '.repeat(500)}</p>",
  'src/pages/lazy.tsx': "export default async () => (await import('../lazy')).default",
  'src/lazy.tsx': "import url from './lazy.png'; export default <img src={url} />",
  'src/lazy.png': Buffer.concat([PNG, Buffer.alloc(6000)]),
  'public/both.txt': 'app',
  'public/text.txt': TEXT,
  'public/tiny.txt': 'x',
  'public/empty.txt': '',
  'public/large.bin': LARGE,
  'public/picture': PNG,
  'public/NOTES': 'plain wörds\n',
  'public/markup': '<html><script>alert(1)</script>',
  'public/noise': Buffer.from([0, 1, 2, 255]),
  'public/re\u0301sume\u0301 100%.txt': 'accents',
  'public/docs/index.html': '<p>docs</p>',
  'public/.well-known/security.txt': 'contact',
  'public/.env': 'SECRET',
  'public-private/key.txt': 'SECRET',
  'outside.txt': 'SECRET',
  'var/secret': 'SECRET',
}

describeModes('static files, %s, in a hidden folder', (mode) => {
  const project = Project.create(files, '.cache/my äpp')
  let site
  beforeAll(async () => {
    const links = {
      'out.txt': '../outside.txt',
      up: '..',
      sibling: '../public-private',
      'env.txt': '.env',
      'in.txt': 'both.txt',
      loop: 'loop',
    }
    for (const [name, target] of Object.entries(links)) symlinkSync(target, project.path(`public/${name}`))
    site = await project.serve(mode)
  })

  test('roots are searched in order: app, plugins, framework', async () => {
    const found = await Promise.all(
      ['/both.txt', '/plugin.txt', '/favicon.ico', '/__jifty/jifty.css'].map((path) => site.text(path)),
    )
    expect(found).toEqual(['app', 'plugin', 'plugin icon', expect.stringContaining('@layer jifty')])
  })

  test.each([
    ['/text.txt', 'text/plain; charset=utf-8'],
    ['/picture', 'image/png'],
    ['/NOTES', 'text/plain; charset=utf-8'],
    ['/markup', 'text/plain; charset=utf-8'],
    ['/noise', 'application/octet-stream'],
    ['/empty.txt', 'text/plain; charset=utf-8'],
    ['/r%C3%A9sum%C3%A9%20100%25.txt', 'text/plain; charset=utf-8'],
    ['/.well-known/security.txt', 'text/plain; charset=utf-8'],
    ['/in.txt', 'text/plain; charset=utf-8'],
    ['/docs/', 'text/html; charset=utf-8'],
  ])('%s is %s', async (path, type) => {
    expect(await site.request(path)).toMatchObject({
      status: 200,
      headers: { 'content-type': type, 'x-content-type-options': 'nosniff' },
    })
  })

  test.each([
    ...[
      '/../outside.txt',
      '/%2e%2e/outside.txt',
      '/..%2foutside.txt',
      '/..%5coutside.txt',
      '/%252e%252e/outside.txt',
      '/../public-private/key.txt',
    ],
    ...[
      '/out.txt',
      '/up/outside.txt',
      '/sibling/key.txt',
      '/env.txt',
      '/loop',
      '/.env',
      '/%2eenv',
      '/both.txt/',
      '/BOTH.TXT',
      '/var/secret',
    ],
  ])('%s is not served', async (path) => {
    const { status, text } = await site.request(path)
    expect([status, text.includes('SECRET')]).toEqual([404, false])
  })

  test('the data folder is not reachable through Vite either', async () => {
    expect(await site.text('/__jifty/dev/var/secret')).not.toContain('SECRET')
  })

  test('a folder gets its final slash, and keeps the query', async () => {
    expect(await site.request('/docs?x=1')).toMatchObject({ status: 301, headers: { location: '/docs/?x=1' } })
  })

  test('each encoding has its own ETag, revalidates, and says Vary', async () => {
    const tags = new Set()
    for (const encoding of ['identity', 'gzip', 'br']) {
      const { headers, text, bytes } = await site.request('/text.txt', accepting(encoding))
      expect([headers['content-encoding'] ?? 'identity', text, headers['content-length']]).toEqual([
        encoding,
        TEXT,
        String(bytes.length),
      ])
      const same = {
        etag: headers.etag,
        vary: 'Accept-Encoding',
        'cache-control': `public, max-age=${mode === 'dev' ? 0 : 60}`,
      }
      expect(headers).toMatchObject(same)
      expect(await site.request('/text.txt', accepting(encoding, { 'if-none-match': headers.etag }))).toMatchObject({
        status: 304,
        text: '',
        headers: same,
      })
      expect(
        await site.request('/text.txt', accepting(encoding, { 'if-modified-since': headers['last-modified'] })),
      ).toMatchObject({ status: 304 })
      const head = await site.request('/text.txt', { method: 'HEAD', ...accepting(encoding) })
      expect(head).toMatchObject({
        status: 200,
        text: '',
        headers: { ...same, 'content-length': headers['content-length'] },
      })
      tags.add(headers.etag)
    }
    expect(tags.size).toBe(3)
  })

  test.each([
    ['gzip;q=0', undefined],
    ['br;q=0, gzip', 'gzip'],
    ['gzip, deflate, br', 'br'],
    ['br;q=0.1, gzip', 'gzip'],
    ['', undefined],
  ])('Accept-Encoding "%s" gives %s, for files and for pages', async (accepted, encoding) => {
    for (const path of ['/text.txt', '/']) {
      const { headers } = await site.request(path, accepting(accepted))
      expect([headers['content-encoding'], headers.vary]).toEqual([encoding, 'Accept-Encoding'])
    }
  })

  test('a file that compression would enlarge is sent plain', async () => {
    const { headers, text } = await site.request('/tiny.txt', accepting('gzip'))
    expect([headers['content-encoding'], text]).toEqual([undefined, 'x'])
  })

  test('ranges are of the plain bytes', async () => {
    const ranged = (range, more) => site.request('/text.txt', accepting('gzip', { range, ...more }))
    const first = await ranged('bytes=0-4999')
    expect([first.status, first.headers['content-range'], String(first.bytes)]).toEqual([
      206,
      'bytes 0-4999/10000',
      TEXT.slice(0, 5000),
    ])
    expect(await ranged('bytes=-3', { 'if-range': first.headers.etag })).toMatchObject({ status: 206, text: '789' })
    expect(await ranged('bytes=0-1', { 'if-range': '"stale"' })).toMatchObject({ status: 200, text: TEXT })
    expect(await ranged('bytes=20000-')).toMatchObject({ status: 416, headers: { 'content-range': 'bytes */10000' } })
  })

  test('a large file streams, whole or in part', async () => {
    const hash = (bytes) => createHash('sha1').update(bytes).digest('hex')
    expect(hash((await site.request('/large.bin')).bytes)).toBe(hash(LARGE))
    expect((await site.request('/large.bin', { headers: { range: 'bytes=9000000-9000009' } })).bytes).toEqual(
      LARGE.subarray(9_000_000, 9_000_010),
    )
  })

  test('a changed file is served anew, and an added one is found', async () => {
    project.write({ 'public/changing.txt': 'a'.repeat(2000) })
    await expect.poll(() => site.text('/changing.txt', accepting('gzip'))).toBe('a'.repeat(2000))
    project.write({ 'public/changing.txt': 'b'.repeat(2000) })
    expect(await site.text('/changing.txt', accepting('gzip'))).toBe('b'.repeat(2000))
  })

  test('a stylesheet and an icon that a plugin’s layout imports are each linked once, and served', async () => {
    const html = await site.text('/')
    const css = await Promise.all(stylesheets(html).map((href) => site.text(href)))
    expect(css.filter((text) => text.includes('--theme'))).toHaveLength(1)
    const icons = select(html, 'link').filter(({ rel }) => rel === 'icon')
    expect(await Promise.all(icons.map(({ href }) => site.request(href)))).toMatchObject([
      { status: 200, headers: { 'content-type': 'image/png' } },
    ])
  })

  test('an image behind a dynamic import is served', async () => {
    expect((await site.request(select(await site.text('/lazy'), 'img')[0].src)).bytes).toHaveLength(PNG.length + 6000)
  })
})

describe('static files through the rules', () => {
  const site = served('built', {
    'jifty.config.ts': 'export default { static: { throughRules: true } }',
    'src/dispatcher.ts': `
      import { before, dispatcher, on } from 'jifty-ts'
      export default dispatcher(
        before(['/private', '/docs/index.html'], (ctx) => { if (!ctx.get('key')) ctx.abort() }),
        on('/private/*', (ctx) => ctx.text('on rule')),
      )`,
    'public/private/a.txt': 'file',
    'public/docs/index.html': 'docs',
  })

  test.each(['/private/a.txt', '//private/a.txt', '/x/../%70rivate/a.txt', '/docs/', '/docs'])(
    '%s is guarded',
    async (path) => {
      expect((await site.request(path)).status).toBe(403)
    },
  )

  test('a file that passes is kept out of shared caches', async () => {
    expect(await site.request('/private/a.txt?key=1')).toMatchObject({
      text: 'file',
      headers: { 'cache-control': 'private, max-age=0' },
    })
  })
})

describe('the cache of compressed copies', () => {
  const counting = (content) => {
    const read = async () => {
      read.calls++
      return Buffer.from(content)
    }
    return Object.assign(read, { calls: 0 })
  }

  test.each([
    [TEXT, true],
    ['x', false],
  ])('makes a copy, or finds that it is a loss, once (%#)', async (content, isSmaller) => {
    const [copies, read] = [new CompressedCopies(10_000), counting(content)]
    await Promise.all([copies.get('v1', 'br', read), copies.get('v1', 'br', read)])
    expect([(await copies.get('v1', 'br', read)) !== undefined, read.calls]).toEqual([isSmaller, 1])
  })

  test('drops the least used copy to stay within its budget', async () => {
    const [copies, read] = [new CompressedCopies(25_000), counting(TEXT)]
    for (const version of ['a', 'b', 'c', 'c', 'b', 'a']) await copies.get(version, 'identity', read)
    expect(read.calls).toBe(4)
  })
})
