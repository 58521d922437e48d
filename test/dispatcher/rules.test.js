import { describe, expect, test } from 'vitest'
import { texts } from '../support/html.js'
import { describeModes, Project, SLOW, served } from '../support/project.js'

const echo = (name) =>
  `export const meta = { layout: false }; export default ({ ctx, n }) => ['${name}', ctx.get('id'), n].filter(Boolean).join(' ')`
const files = {
  'src/pages/secret.tsx': echo('SECRET'),
  'src/pages/vault/index.tsx': echo('SECRET'),
  'src/pages/exact.tsx': echo('SECRET'),
  'src/pages/open.tsx': echo('open'),
  'src/pages/_display/entry.tsx': echo('entry'),
  'src/pages/blog/_list.tsx': echo('blog list'),
  'src/pages/_typed.tsx': echo('typed'),
  'src/trail.ts': `
    export const trail = []
    export const note = (name) => (ctx) => ctx.set('order', [...(ctx.get('order') ?? []), name])`,
  'jifty.config.ts': `
    import { afterApp, afterPlugin, before, beforePlugin, definePlugin, dispatcher } from 'jifty-ts'
    import { note } from './src/trail'
    const rule = (name) => before('/order', note(name))
    export default { trustProxy: 'loopback', plugins: [
      definePlugin({ name: 'auth-basic', dispatcher: dispatcher(afterApp(rule('last')), rule('basic')) }),
      definePlugin({ name: 'auth-other', dispatcher: dispatcher(rule('other'), beforePlugin(/^auth/, rule('first')), afterPlugin('absent', rule('orphan'))) }),
    ] }`,
  'src/dispatcher.ts': `
    import { Readable } from 'node:stream'
    import { after, afterPlugin, before, DELETE, dispatcher, GET, HTTP, HTTPS, on, OPTIONS, PATCH, POST, PUT, run, under, when } from 'jifty-ts'
    import Typed from './pages/_typed'
    import { note, trail } from './trail'
    const tick = () => new Promise((resolve) => setTimeout(resolve, 5))
    const say = (word) => (ctx, ...captures) => ctx.text([word, ...captures].join(' '))
    let release
    export default dispatcher(
      before('/secret', (ctx) => { ctx.abort(403) }),
      before('/vault/**', (ctx) => ctx.abort()),
      on(/^\\/exact$/g, (ctx) => ctx.abort()),
      before(GET('/read'), (ctx) => ctx.abort()),
      before('/open', async (ctx) => {
        await tick()
        if (ctx.get('throw')) throw new Error('guard broke')
        if (ctx.get('swallow')) try { ctx.abort(401) } catch {}
      }),
      under(['blog', 'wiki'], [
        on(PUT('entries/*'), (ctx, id) => { ctx.set('id', id); ctx.show('/_display/entry') }),
        on('#', async (ctx, id) => { await tick(); ctx.show(Typed, { n: Number(id) + 1 }) }),
        on('', (ctx) => ctx.show('_list')),
        on('latest', (ctx) => ctx.dispatch('9')),
        on('moved', (ctx) => ctx.redirect('9')),
        when(async (ctx) => ctx.get('format') === 'json', [run((ctx, section) => ctx.json({ section }, { status: 201 }))]),
      ]),
      under(/^\\/logs\\/(\\d+)/, [when((ctx, n) => n > 100, say('big')), on('*/*', say('log'))]),
      ...Object.entries({ GET, POST, PUT, PATCH, DELETE, OPTIONS }).map(([name, only]) => on(only('/method'), (ctx) => ctx.text(name))),
      on(HTTPS(GET(['/a', '/scheme'])), say('https')),
      on(HTTP('/scheme'), say('http')),
      on('/args', (ctx) => {
        ctx.set('a', 'set'); ctx.default('b', 'default'); ctx.default('c', 'default'); ctx.del('d'); ctx.set('e', undefined)
        ctx.json([...'abcde'].map((name) => ctx.get(name) ?? null).concat([ctx.getAll('f')]))
      }),
      under('/order', [after('', note('too late')), on('', note('on')), before('', [when(() => true, note('app'))])]),
      afterPlugin('auth-basic', before('/order', note('between'))),
      on('/order', (ctx) => ctx.json(ctx.get('order'))),
      under('/flow', [
        before('', [run((ctx) => { note('a')(ctx); ctx.lastRule() }), run(note('skipped'))]),
        before('', note('skipped')),
        run((ctx) => { ctx.nextRule(); note('skipped')(ctx) }),
        run((ctx) => ctx.json(ctx.get('order'))),
      ]),
      on('/alias', (ctx) => ctx.dispatch(ctx.get('to'))),
      on('/display', (ctx) => ctx.show('/_display/' + ctx.get('name'))),
      on('/go', (ctx) => ctx.redirect(ctx.get('to'))),
      on('/loop/a', (ctx) => ctx.dispatch('/loop/b')),
      on('/loop/b', (ctx) => ctx.dispatch('/loop/a')),
      on('/stream', (ctx) => ctx.stream(async function* () { yield 'one '; await new Promise((resolve) => { release = resolve }); yield 'two' })),
      on('/release', (ctx) => { release(); ctx.abort(204) }),
      on('/stream/node', (ctx) => ctx.stream(Readable.from(['a,b']), { type: 'csv' })),
      on('/stream/web', (ctx) => ctx.stream(new Response('web').body)),
      on('/stream/empty', (ctx) => ctx.stream(Readable.from([]))),
      on('/stream/broken', (ctx) => ctx.stream(async function* () { throw new Error('no source') })),
      on('/express', (ctx) => { ctx.res.status(202).send('by hand') }),
      on('/trail', (ctx) => ctx.json(trail.splice(0))),
      after('', (ctx) => { if (ctx.get('trace')) ctx.redirect('/too-late') }),
      after('', async (ctx) => {
        await tick()
        if (ctx.get('trace')) trail.push([ctx.path, ctx.res.statusCode, ctx.res.writableFinished, ctx.alreadyRun()].join(' '))
      }),
    )`,
}

describeModes('rules, %s', (mode) => {
  const site = served(mode, files)
  const status = async (path, options) => (await site.request(path, options)).status
  const json = async (path) => JSON.parse(await site.text(path))

  test('show takes an absolute path, one relative to under, or a component with props and its own meta', async () => {
    expect(await site.text('/wiki/entries/caf%C3%A9%20%2541?id=sent', { method: 'PUT' })).toBe('entry café %41')
    expect(await site.text('/blog')).toBe('blog list')
    expect(await site.text('/blog/41')).toBe('typed 42')
    expect([await status('/wiki'), await status('/blog/entries/1')]).toEqual([404, 404])
  })

  test('when and run get the captures of the nearest pattern', async () => {
    const { status, text } = await site.request('/wiki/x?format=json')
    expect([status, JSON.parse(text)]).toEqual([201, { section: 'wiki' }])
    expect([await site.text('/logs/101'), await site.text('/logs/7/a/b')]).toEqual(['big 101', 'log a b'])
  })

  test('qualifiers pick the method and the scheme', async () => {
    for (const method of ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'])
      expect(await site.text('/method', { method })).toBe(method)
    expect(await site.text('/scheme')).toBe('http /scheme')
    expect(await site.text('/scheme', { headers: { 'x-forwarded-proto': 'https' } })).toBe('https /scheme')
    expect(await status('/read', { method: 'HEAD' })).toBe(403)
  })

  test('set, default and del', async () => {
    expect(await json('/args?a=sent&b=sent&d=sent&e=sent&f=1&f=2')).toEqual([
      'set',
      'sent',
      'default',
      null,
      null,
      ['1', '2'],
    ])
  })

  test('stages run in turn, with plugins’ rules first unless placed elsewhere', async () => {
    expect(await json('/order')).toEqual(['first', 'basic', 'between', 'other', 'orphan', 'app', 'last', 'on'])
  })

  test('lastRule ends the stage and nextRule the handler', async () => {
    expect(await json('/flow')).toEqual(['a'])
  })

  test.each([
    ...[
      '/secret',
      '/secret/',
      '//secret',
      '/%73ecret',
      '/a/../secret',
      '/./secret',
      '/%2e%2e/secret',
      '/a%2f..%2fsecret',
      '/secret/.',
      '/secret/index',
    ],
    ...[
      '/secret?x',
      'http://localhost/secret',
      '/vault',
      '/vault/',
      '/vault/index',
      '/exact',
      '/exact/',
      '/exact//',
      '/alias?to=/secret',
    ],
  ])('%s does not get round its guard', async (path) => {
    expect(await status(path)).toBe(403)
  })

  test.each([
    '/Secret',
    '/%2573ecret',
    '/secret%20',
    '/secret;x',
    '/a\\..\\secret',
    '/exact/index',
    '/alias?to=/_typed',
    '/display?name=../secret',
  ])('%s reaches no page', async (path) => {
    expect(await status(path)).toBe(404)
  })

  test('a malformed or overlong path is refused with its cause', async () => {
    const replies = await Promise.all(['/%zz', '/a%00', `/${'a'.repeat(5000)}`].map((path) => site.request(path)))
    expect(replies.map((reply) => [reply.status, texts(reply.text, 'main p')[0]])).toEqual([
      [400, expect.stringContaining('%25')],
      [400, expect.stringContaining('control character')],
      [414, expect.stringContaining('4096')],
    ])
  })

  test('guards fail closed, on a throw and when a directive is caught', async () => {
    expect([await status('/open'), await status('/open?throw=1'), await status('/open?swallow=1')]).toEqual([
      200, 500, 401,
    ])
  })

  test('dispatch keeps the arguments, and a loop prints its chain', async () => {
    expect([await site.text('/alias?to=/open&id=7'), await site.text('/blog/latest')]).toEqual(['open 7', 'typed 10'])
    expect(await status('/loop/a')).toBe(500)
    await expect.poll(() => site.output).toContain('Dispatch loop: /loop/a → /loop/b → /loop/a →')
  })

  test.each([
    ['/café?a=1 2', '/caf%C3%A9?a=1%202'],
    ['https://example.test/x', 'https://example.test/x'],
    ['//example.test', '/example.test'],
    ['/\\example.test', '/example.test'],
    ['/\t/example.test', '/example.test'],
    ['/a\r\nSet-Cookie: x=1', '/a%0D%0ASet-Cookie:%20x=1'],
    ['?page=2', '/go?page=2'],
  ])('redirect to %j', async (to, location) => {
    expect(await site.request(`/go?to=${encodeURIComponent(to)}`)).toMatchObject({ status: 302, headers: { location } })
  })

  test('a redirect is relative to under, and 303 after a POST', async () => {
    expect(await site.request('/blog/moved', { method: 'POST' })).toMatchObject({
      status: 303,
      headers: { location: '/blog/9' },
    })
  })

  test('stream sends each piece as it comes, compressed too', async () => {
    const reply = await fetch(`${site.origin}/stream`)
    const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader()
    expect([reply.headers.get('content-encoding'), (await reader.read()).value]).toEqual(['gzip', 'one '])
    expect(await status('/release')).toBe(204)
    expect((await reader.read()).value).toBe('two')
  })

  test('stream takes Node and web streams, and a source that fails at once is a 500', async () => {
    expect(await site.request('/stream/node')).toMatchObject({
      text: 'a,b',
      headers: { 'content-type': 'text/csv; charset=utf-8' },
    })
    expect([await site.text('/stream/web'), await site.text('/stream/empty'), await status('/stream/broken')]).toEqual([
      'web',
      '',
      500,
    ])
  })

  test('a rule may answer through Express', async () => {
    expect(await site.request('/express')).toMatchObject({ status: 202, text: 'by hand' })
  })

  test.each([
    ['/open?trace=1', ['/open 200 true false']],
    ['/secret?trace=1', ['/secret 403 true false']],
    ['/open?throw=1&trace=1', ['/open 500 true false']],
    ['/go?to=/&trace=1', ['/go 302 true false']],
    ['/alias?to=/open&trace=1', ['/open 200 true false', '/alias 200 true true']],
  ])('after rules run once the reply to %s is out, even if one of them fails', async (path, expected) => {
    await site.request(path)
    const seen = []
    await expect.poll(async () => seen.push(...(await json('/trail')))).toBe(expected.length)
    expect(seen).toEqual(expected)
    await expect.poll(() => site.output).toContain('too late to show, redirect or abort')
  })
})

describe('jifty routes', SLOW, () => {
  const project = Project.create(files)

  test('lists pages and rules with their places', async () => {
    const { code, output } = await project.jifty(['routes'])
    expect(code).toBe(0)
    expect(output).toMatch(/\/vault +src\/pages\/vault\/index\.tsx\n/)
    expect(output).toMatch(/\/_typed +src\/pages\/_typed\.tsx +\(no URL\)/)
    expect(output).toMatch(/ {4}on\(PUT\('entries\/\*'\)\) +src\/dispatcher\.ts:20\n/)
  })

  test('shows the rules that match a path, in order', async () => {
    const { output } = await project.jifty(['routes', '/wiki/entries/5', '--method', 'put'])
    expect(output.match(/\w+\(.*?(?= {2})/g)).toEqual([
      `under(['blog', 'wiki']) captures ["wiki"]`,
      `on(PUT('entries/*')) captures ["5"]`,
      'when(…) if its test passes',
      'run(…)',
      `after('') captures [""]`,
      `after('') captures [""]`,
    ])
  })

  test.each([
    ["dispatcher(on('/[z-a]', () => {}))", "The pattern '/[z-a]' at src/dispatcher.ts:1 has a malformed [class]"],
    [
      "dispatcher(under('/a', [() => {}]))",
      'Item 1 of under() at src/dispatcher.ts:1 is not a rule. Wrap a function in run().',
    ],
    ['[]', 'src/dispatcher.ts must end with: export default dispatcher('],
  ])('explains %s', async (code, message) => {
    const broken = Project.create({
      'src/dispatcher.ts': `import { dispatcher, on, under } from 'jifty-ts'; export default ${code}`,
    })
    expect(await broken.jifty(['routes'])).toMatchObject({ code: 1, output: expect.stringContaining(message) })
  })
})
