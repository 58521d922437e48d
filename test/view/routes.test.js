import fc from 'fast-check'
import { expect, test } from 'vitest'
import { arrangeStages } from '../../lib/dispatcher/stages.js'
import { dispatcher, on, route } from '../../lib/index.js'
import { PageIndex } from '../../lib/view/page-index.js'
import { fuzz, madeOf } from '../support/fuzz.js'
import { texts } from '../support/html.js'
import { describeModes, Project, SLOW, served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const says = (name) => `export default ({ params }) => <output>${name} {JSON.stringify(params)}</output>`
const PAGES = [
  'wiki/[slug]',
  'wiki/new',
  'wiki/_card',
  'wiki/[slug]/edit',
  'wiki/[slug].txt.old',
  'wiki/new/[step]',
  'docs/[...path]',
  'docs/api/[name]',
  '[lang]/about/index',
  '_shown/[id]',
]
const APP = {
  ...Object.fromEntries(PAGES.map((name) => [`src/pages/${name}.tsx`, says(name)])),
  'src/pages/_404.tsx': 'export default () => <output>missing</output>',
  'src/pages/notes/[id].tsx': `import { Form } from 'jifty-ts'
    import { Rename } from '../../actions/rename'
    export default ({ params }) => <Form action={Rename} bind={params} />`,
  'src/actions/rename.ts': `import { action, field } from 'jifty-ts'
    export const Rename = action('Rename', { fields: { id: field.text(), name: field.text() }, authorize: () => true,
      run: ({ id, name }) => ({ message: id + ' is ' + name }) })`,
  'src/pages/links.tsx': `import { Link, Link as Go } from 'jifty-ts'
    export default ({ ctx }) => <><Link href="/wiki/any?x=1#y" /><Link href="/tags/x" /><Link href="/old" /><Link href="/a.txt" />
      <Link href="/wikki/any" /><Link href={ctx.path} /><Link href="https://example.com/" />
      <Go href={'/tags'} /><Link href="/login" /></>`,
  'public/a.txt': 'a',
  'jifty.config.ts': `import { passwords } from 'jifty-ts/plugins/passwords'\nexport default { plugins: [passwords()] }`,
  'src/dispatcher.ts': `import { before, dispatcher, GET, on, route, run, under } from 'jifty-ts'
    export default dispatcher(
      before('/', () => {}),
      run(() => {}),
      before('/old', (ctx) => ctx.redirect('/wiki/new')),
      before('/wiki/secret', (ctx) => ctx.abort(403)),
      before(route('/:lang/about'), (ctx, { lang }) => lang === 'xx' && ctx.abort(403)),
      on('/wiki/ruled', (ctx) => ctx.text('rule')),
      on('/alias', (ctx) => ctx.show('/wiki/aliased')),
      on('/own', (ctx) => ctx.show('/wiki/own', { params: 'mine' })),
      on(GET(route('/tags/:name')), (ctx, params) => ctx.json(params)),
      on(route('/feeds/tag-:name.xml/*rest'), (ctx, params) => ctx.json(params)),
      under(route('/teams/:team'), [on('members/*', (ctx, id) => ctx.json([id])), run((ctx, team) => ctx.json([team]))]),
    )`,
}

describeModes('parameters in paths, %s', (mode) => {
  const site = served(mode, APP)

  test.each([
    ['/wiki/Home', 'wiki/[slug] {"slug":"Home"}'],
    ['/wiki/c%23%20%3Cb%3E%25/', 'wiki/[slug] {"slug":"c# <b>%"}'],
    ['/wiki/e%CC%81', 'wiki/[slug] {"slug":"é"}'],
    ['/wiki/new', 'wiki/new'],
    ['/wiki/_card', 'wiki/[slug] {"slug":"_card"}'],
    ['/wiki/[slug]', 'wiki/[slug] {"slug":"[slug]"}'],
    ['/wiki/a.txt.old', 'wiki/[slug].txt.old {"slug":"a"}'],
    ['/wiki/...txt.old', 'wiki/[slug] {"slug":"...txt.old"}'],
    ['/wiki/a/edit', 'wiki/[slug]/edit {"slug":"a"}'],
    ['/wiki/new/edit', 'wiki/new/[step] {"step":"edit"}'],
    ['/docs', 'docs/[...path] {"path":""}'],
    ['/docs/a//b/../c/', 'docs/[...path] {"path":"a/c"}'],
    ['/docs/api/x', 'docs/api/[name] {"name":"x"}'],
    ['/docs/api/x/y', 'docs/[...path] {"path":"api/x/y"}'],
    ['/de/about', '[lang]/about/index {"lang":"de"}'],
    ['/alias', 'wiki/[slug] {"slug":"aliased"}'],
    ['/own', 'wiki/[slug] "mine"'],
    ...['/wiki', '/wiki/a%2Fb', '/de/about/index', '/_shown/1', '/__jifty/about', '/tags/a/b'].map((path) => [
      path,
      'missing',
    ]),
  ])('%s shows %s', async (path, shown) => {
    expect(texts(await site.text(path), 'output').map((text) => text.trim())).toEqual([shown])
  })

  test('no spelling of a path passes its guard, and rules come before pages', async () => {
    const paths = [
      '/wiki/secret',
      '/wiki/secret/',
      '/wiki/%73ecret',
      '//wiki/x/../secret',
      '/wiki%2Fsecret/edit',
      '/%78x/about/',
    ]
    for (const path of paths) expect([path, (await site.request(path)).status]).toEqual([path, 403])
    expect(await site.text('/wiki/ruled')).toBe('rule')
  })

  test('a rule gets a route’s parameters by name, and rules inside it by position', async () => {
    const paths = ['/feeds/tag-a.b.xml/x/y', '/teams/red/members/7', '/teams/red/x']
    const replies = await Promise.all(paths.map(async (path) => JSON.parse(await site.text(path))))
    expect(replies).toEqual([{ name: 'a.b', rest: 'x/y' }, ['7'], ['red']])
    expect((await site.request('/tags/a', { method: 'DELETE' })).status).toBe(404)
  })

  test('whatever a route builds, it matches', async () => {
    const [tagUrl, feedUrl] = [route('/tags/:name'), route('/feeds/tag-:name.xml/*rest')]
    const value = madeOf([...'a#?%&+ .:\\é😀"<', '%2F', '..']).filter((text) => !/^\.{0,2}$/.test(text))
    await fuzz(40, value, fc.array(value, { maxLength: 3 }), async (name, parts) => {
      const asBrowsersDo = async (path) => JSON.parse(await site.text(new URL(path, site.origin).pathname))
      expect(await asBrowsersDo(tagUrl({ name }))).toEqual({ name })
      expect(await asBrowsersDo(feedUrl({ name, rest: parts.join('/') }))).toEqual({ name, rest: parts.join('/') })
    })
  })

  test('a form on such a page posts to it', async () => {
    const { text, url } = await new Visitor(site).submit('/notes/c%23', { name: 'sharp' })
    expect([url, texts(text, '.notice')]).toEqual(['/notes/c%23', ['c# is sharp']])
  })
})

test('jifty routes shows parameters, and jifty build warns of the links that nothing answers', SLOW, async () => {
  const project = Project.create(APP)
  const [all, one, built] = await Promise.all(
    [['routes'], ['routes', '/xx/about'], ['build']].map((args) => project.jifty(args)),
  )
  expect(all.output).toMatch(/\/docs\/\[\.\.\.path\] +src\/pages\/docs.*on\(GET\(route\('\/tags\/:name'\)\)\)/s)
  expect(one.output).toMatch(/captures \{"lang":"xx"\}.*about\/index\.tsx +\{"lang":"xx"\}/s)
  expect([built.code, built.output.match(/^.*link.*$/gim)]).toEqual([
    0,
    [
      'src/pages/links.tsx:3: no page, rule or file answers the link to /wikki/any.',
      'src/pages/links.tsx:4: no page, rule or file answers the link to /tags.',
    ],
  ])
})

test.each([
  [() => route('tags'), 'must start with a slash'],
  [() => route('/:a/:a'), 'uses the name a twice'],
  [() => route('/*a/b'), 'Put that part last'],
  [() => route('/:a-:b'), 'cannot have ":a-:b"'],
  [() => route('/x/*'), 'cannot have "*"'],
  [() => route('/:a')({ b: 1 }), 'needs a string or a number for a, not undefined'],
  ...['', '..', 'a/b', 'a\n', '\ud800'].map((a) => [() => route('/:a')({ a }), 'Use a slug']),
  [() => route('/x/*a')({ a: 'b/../..' }), 'Use a slug'],
])('a route says what is wrong, and where: %#', (mistake, message) => {
  expect(mistake).toThrow(message)
  expect(mistake).toThrow(/routes\.test\.js:\d+/)
})

const indexOf = (...names) => {
  const pages = new PageIndex()
  pages.addAll(names.map((name) => [name, { source: `${name}.tsx` }]))
  return pages
}

test.each([
  [['a/[id]', 'a/[slug]/index'], 'a/[id].tsx and a/[slug]/index.tsx both answer'],
  [['[...a]', '[...b]'], '[...a].tsx and [...b].tsx both answer'],
  [['[[a]]'], 'Write [name]'],
  [['[...a]/b'], 'Put that part last'],
  [['[a]/[a]'], 'uses the name a twice'],
])('the pages %j are refused', (names, message) => {
  expect(() => indexOf(...names)).toThrow(message)
})

test('of 1,000 routes that differ only after a parameter, a path meets one', () => {
  const numbers = Array.from({ length: 1000 }, (_, number) => number)
  const { on: rules } = arrangeStages(
    [],
    dispatcher(numbers.map((number) => on(route(`/:team/r${number}/:id`), () => {}))),
  )
  expect(rules.candidates(['/red/r777/1'], '')).toEqual([rules.all[777]])
  const pages = indexOf(...numbers.map((number) => `[team]/r${number}/[id]`))
  expect(pages.byUrl('/red/r777/1')).toEqual({ source: '[team]/r777/[id].tsx', params: { team: 'red', id: '1' } })
})
