import { describe, expect, test } from 'vitest'
import { describeInBrowser, openTab, styleOf } from '../support/browser.js'
import { select } from '../support/html.js'
import { launch, MODES, Project, served } from '../support/project.js'

const IMAGE = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><!--${'x'.repeat(5000)}--></svg>`
const files = (config) => ({
  'jifty.config.ts': `export default ${config}`,
  'src/pages/index.tsx': `
    import { HeadLink, HeadScript, raw } from 'jifty-ts'
    import dot from './dot.svg'
    import styles from './index.module.css'
    export default ({ ctx }) => {
      ctx.navigation.add('Home', '/')
      return <>
        <HeadLink rel="icon" href={dot} /><HeadLink rel="help" href="/docs/" />
        <HeadScript src="/src/scripts/main.ts" /><HeadScript>{raw("document.body.dataset.inline = 'ran'")}</HeadScript>
        {ctx.get('inject') && raw("<script>document.body.dataset.injected = 'ran'</script>")}
        <img src={dot} /><a class={styles.link} href={ctx.url('/docs/', { x: 1 })}>docs</a>
      </>
    }`,
  'src/pages/dot.svg': IMAGE,
  'src/pages/index.module.css': '.link { background: url(./dot.svg); color: rgb(1, 2, 3) }',
  'src/scripts/main.ts': "import('../later').then(({ word }) => { document.body.dataset.bundled = word })",
  'src/later.ts': "export const word = 'ran'",
  'public/docs/index.html': 'docs',
  'src/dispatcher.ts': `
    import { after, dispatcher, on } from 'jifty-ts'
    const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
    export default dispatcher(
      on('/old', (ctx) => ctx.redirect('/')),
      on('/who', (ctx) => ctx.json({ secure: ctx.secure, ip: ctx.req.ip, seen: ctx.res.locals.seen })),
      on('/text/#', (ctx, size) => { if (ctx.get('keep')) ctx.res.set('Cache-Control', 'no-transform'); ctx.text('é'.repeat(size), { type: ctx.get('type') }) }),
      on('/floating', (ctx) => { Promise.reject(new Error('forgotten')); ctx.text('ok') }),
      on('/slow', async (ctx) => { console.log('slow began'); await new Promise((resolve) => process.once('SIGTERM', resolve)); await wait(100); ctx.text('done') }),
      after('/slow', async () => { await wait(100); console.log('after ran') }),
    )`,
})
const forwarded = { headers: { 'x-forwarded-proto': 'https', 'x-forwarded-for': '203.0.113.9' } }

async function expectUnderBase(site, base) {
  const urls = select(await site.text(`${base}/`), '*').flatMap(({ href, src }) => href ?? src ?? [])
  expect(urls.length).toBeGreaterThan(7)
  for (const url of urls) {
    expect(url.split(base)).toEqual(['', expect.stringMatching(/^\//)])
    expect([url, (await site.request(url)).status]).toEqual([url, 200])
  }
  expect((await site.request(`${base}/docs?x=1`)).headers.location).toBe(`${base}/docs/?x=1`)
  expect((await site.request(`${base}/old`)).headers.location).toBe(`${base}/`)
}

describe('jifty start', () => {
  const site = served('built', files('{}'))

  test('sends security headers, and no cookie', async () => {
    const { headers } = await site.request('/nowhere')
    expect(headers['content-security-policy']).toMatch(/default-src 'self'; script-src 'self';.*frame-ancestors 'self'/)
    expect(headers).toMatchObject({
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'strict-origin-when-cross-origin',
    })
    expect(Object.keys(headers).filter((name) => /cookie|powered|strict/.test(name))).toEqual([])
  })

  test.each([
    ['/text/10', 'br, gzip', null],
    ['/text/5000', 'gzip, br', 'br'],
    ['/text/5000', 'br;q=0, gzip', 'gzip'],
    ['/text/5000', 'gzip;q=0', null],
    ['/text/5000?keep=1', 'gzip', null],
    ['/text/5000?type=image/png', 'gzip', null],
    ['/text/500000', 'gzip', 'gzip'],
  ])('sends %s, with %s accepted, as %s', async (path, accepted, encoding) => {
    const reply = await fetch(site.origin + path, { headers: { 'accept-encoding': accepted } })
    expect([reply.headers.get('content-encoding'), reply.headers.get('vary')]).toEqual([encoding, 'Accept-Encoding'])
    expect(await reply.text()).toBe('é'.repeat(/\d+/.exec(path)[0]))
  })

  test('believes no proxy by default', async () => {
    expect(JSON.parse(await site.text('/who', forwarded))).toEqual({ secure: false, ip: '127.0.0.1' })
  })

  test('logs each request as JSON, without its query', async () => {
    await site.request('/logged?token=hush')
    await expect.poll(() => site.output).toContain('/logged')
    const line = site.output.split('\n').find((text) => text.includes('/logged'))
    expect(JSON.parse(line)).toMatchObject({ method: 'GET', path: '/logged', status: 404, ms: expect.any(Number) })
    expect(site.output).not.toContain('hush')
  })

  test('survives a promise that nobody awaited', async () => {
    await site.request('/floating')
    await expect.poll(() => site.output).toContain('forgotten')
    expect((await site.request('/')).status).toBe(200)
  })

  test('on SIGTERM finishes the requests in flight and their after rules; when quiet it logs none', async () => {
    const server = await site.project.run('start', { LOG_LEVEL: 'warn' })
    const slow = fetch(`${server.origin}/slow`)
    await expect.poll(() => server.output).toContain('slow began')
    const stopped = server.stop()
    expect([await (await slow).text(), await stopped]).toEqual(['done', 0])
    expect(server.output).toContain('after ran')
    expect(server.output).not.toContain('/slow')
  })

  test('mounts inside an Express app, at a path that the build never knew', async () => {
    site.project.write({
      'server.js': `
        import express from 'express'
        import { createApp } from 'jifty-ts'
        const host = express().set('trust proxy', 1).get('/health', (req, res) => res.send('host'))
        host.use('/shop', (await createApp()).handler)
        const server = host.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port + '/'))`,
    })
    const host = await launch(['server.js'], site.project.root)
    await expectUnderBase(host, '/shop')
    expect([await host.text('/health'), JSON.parse(await host.text('/shop/who', forwarded)).secure]).toEqual([
      'host',
      true,
    ])
  })

  test('explains a port that is taken', async () => {
    const port = new URL(site.origin).port
    for (const command of ['start', 'dev']) {
      expect(await site.project.jifty([command], { PORT: port, HOST: '127.0.0.1' })).toEqual({
        code: 1,
        output: expect.stringContaining(`Port ${port} is in use.`),
      })
    }
  })
})

describe.each(MODES)('a configured app, %s', (mode) => {
  const site = served(
    mode,
    files(`{ base: '/app/', trustProxy: 1, csp: { 'img-src': ['https://images.test'], 'frame-src': ['https://video.test'] },
      middleware: [(req, res, next) => { res.locals.seen = true; res.vary('Cookie'); next(req.query.fail && new Error('middleware broke')) }] }`),
  )

  test('puts the base in every URL exactly once, and answers nowhere else', async () => {
    await expectUnderBase(site, '/app')
    expect(
      await Promise.all(['/app', '/', '/application'].map(async (path) => (await site.request(path)).status)),
    ).toEqual([200, 404, 404])
  })

  test('extends the CSP, trusts its proxy and runs its middleware', async () => {
    const { headers, text } = await site.request('/app/who', forwarded)
    expect(JSON.parse(text)).toEqual({ secure: true, ip: '203.0.113.9', seen: true })
    expect(headers['content-security-policy']).toMatch(
      /img-src 'self' data: https:\/\/images.test;.*frame-src 'self' https:\/\/video.test/,
    )
    expect(headers).toMatchObject({
      vary: 'Cookie, Accept-Encoding',
      'strict-transport-security': expect.stringContaining('max-age'),
    })
    expect((await site.request('/app/?fail=1')).status).toBe(500)
  })

  describeInBrowser('in Chromium', () => {
    test('bundled and declared scripts run under the CSP, an injected one does not, and all assets load', async () => {
      const page = await openTab(site)
      await page.goto('/app/?inject=1')
      await expect
        .poll(() => page.evaluate(() => ({ ...document.body.dataset })))
        .toEqual({ inline: 'ran', bundled: 'ran' })
      expect(await styleOf(page, 'main a', 'color')).toBe('rgb(1, 2, 3)')
      expect(page.problems).toEqual([expect.stringContaining('Content Security Policy')])
    })
  })
})

describe('mistakes get their remedy', () => {
  test.each([
    [['start'], {}, 'Run `jifty build` first.'],
    [['strat'], {}, 'Did you mean start?'],
    [['dev', '--prot', '1'], {}, 'Did you mean --port?'],
    [['start', '--port', 'http'], {}, 'must be a number from 0 to 65535'],
    [
      ['routes'],
      { 'jifty.config.ts': 'export default { trustproxy: 1 }' },
      'jifty.config.ts has no option "trustproxy". Did you mean trustProxy?',
    ],
    [
      ['routes'],
      { 'jifty.config.ts': "export default { static: { maxAge: '1h' } }" },
      'static.maxAge in jifty.config.ts must be of type number',
    ],
    [['routes'], { 'jifty.config.ts': 'export default { trustProxy: true }' }, 'must say which proxies to trust'],
    [
      ['routes'],
      { 'src/pages/a.tsx': '', 'src/pages/a/index.tsx': '' },
      'src/pages/a.tsx and src/pages/a/index.tsx both answer /a.',
    ],
    [
      ['routes'],
      Object.fromEntries(
        ['a', 'b'].map((name) => [
          `src/actions/${name}.ts`,
          "import { action } from 'jifty-ts'; export const Go = action('Go', { fields: {}, authorize: () => true, run() {} })",
        ]),
      ),
      'src/actions/a.ts',
    ],
    [['new'], {}, 'jifty new my-app'],
    [
      ['routes'],
      { 'src/pages/[slug].tsx': '', 'src/pages/[id].tsx': '' },
      'src/pages/[id].tsx and src/pages/[slug].tsx',
    ],
    [
      ['routes'],
      {
        'src/dispatcher.ts':
          "import { before, dispatcher } from 'jifty-ts'; export default dispatcher(before('/a/:id', () => {}))",
      },
      'Write * for any segment',
    ],
    [['routes'], { 'src/layouts/default.tsx': 'export default () => null' }, 'must be a class that extends Layout'],
  ])('jifty %j %j', async (args, appFiles, message) => {
    const { code, output } = await Project.create(appFiles).jifty(args)
    expect([code, output]).toEqual([1, expect.stringContaining(message)])
    expect(output).not.toMatch(/\n\s+at /)
  })
})

test('every command has --help', async () => {
  const project = Project.create({})
  const commands = [...(await project.jifty(['--help'])).output.matchAll(/^ +(\w+) {2}/gm)].map(([, name]) => name)
  expect(commands).toContain('new')
  for (const name of commands)
    expect(await project.jifty([name, '--help'])).toEqual({
      code: 0,
      output: expect.stringContaining(`Usage: jifty ${name}`),
    })
})
