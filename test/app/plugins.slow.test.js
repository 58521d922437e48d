import { mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { stylesheets, texts } from '../support/html.js'
import { exec, MODES, Project, scratchFolder } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const PLUGIN = {
  'package.json': JSON.stringify({
    name: 'guestbook',
    version: '1.0.0',
    type: 'module',
    exports: './index.tsx',
    peerDependencies: { 'jifty-ts': '*' },
  }),
  'public/guestbook.txt': 'from the plugin',
  'book.css': '.book { color: teal }',
  'pages/book.tsx':
    'import { Form } from \'jifty-ts\'\nexport default () => <><p id="out">stock page</p><Form action="Sign" /></>',
  'index.tsx': `
    import { action, allowAll, definePlugin, dispatcher, field, model, on, region } from 'jifty-ts'
    import * as book from './pages/book'
    import './book.css'
    const calls = []
    const hooks = (name) => ({
      name,
      init: () => void calls.push('init ' + name),
      newRequest: (ctx) => ctx.set('order', [...(ctx.get('order') ?? []), name]),
      wrap: (req, res, next) => { res.append('X-Wrap', name); next() },
      bodyEnd: () => <i>{name}</i>,
    })
    export function guestbook({ greeting }: { greeting: string }) {
      const Entry = model('Entry', { columns: { text: field.text() }, currentUserCan: allowAll })
      const Count = region({}, () => 'stock region')
      return definePlugin({
        ...hooks('guestbook'),
        requires: [definePlugin(hooks('base'))],
        models: [Entry],
        actions: [action('Sign', { fields: { text: field.text() }, authorize: () => true, run: async (args, ctx) => void (await Entry.as(ctx.user).create(args)) })],
        regions: { '/count': Count },
        pages: { '/book': book, '/count': { default: () => <Count /> } },
        dispatcher: dispatcher(on('/state', async (ctx) => ctx.json({ calls, order: ctx.get('order'), entries: await Entry.as(ctx.user).all() }))),
        publicDir: new URL('./public', import.meta.url),
        sourceDir: new URL('.', import.meta.url),
        bootstrap: (user) => Entry.as(user).create({ text: greeting }),
        upgrade: { 1: () => { throw new Error('A new database needs no steps') } },
      })
    }`,
}

describe.each(MODES)('a plugin from a packed tarball, %s', (mode) => {
  const project = Project.create({
    'package.json': JSON.stringify({ type: 'module', dependencies: { guestbook: '1' } }),
    'jifty.config.ts':
      "import { guestbook } from 'guestbook'; export default { plugins: [guestbook({ greeting: 'Welcome' })] }",
    'src/models/entry.ts':
      "import { allowAll, field, model } from 'jifty-ts'; export const Entry = model('Entry', { columns: { text: field.text(), mood: field.text({ default: 'glad' }) }, currentUserCan: allowAll })",
    'src/regions/count.tsx': "import { region } from 'jifty-ts'; export default region({}, () => 'own region')",
  })
  let site
  beforeAll(async () => {
    const source = new Project(scratchFolder())
    source.write(PLUGIN)
    await exec('npm', ['pack'], source.root)
    mkdirSync(project.path('node_modules/guestbook'))
    await exec(
      'tar',
      ['-xzf', join(source.root, 'guestbook-1.0.0.tgz'), '--strip-components=1'],
      project.path('node_modules/guestbook'),
    )
    site = await project.serve(mode)
  })

  test('brings its parts, after its prerequisite, and uses the app’s model and region in place of its own', async () => {
    const page = await new Visitor(site).submit('/book', { text: 'Hello' })
    expect([
      texts(page.text, 'body i'),
      page.headers['x-wrap'],
      await site.text(stylesheets(page.text).at(-1)),
    ]).toEqual([['base', 'guestbook'], 'guestbook, base', expect.stringContaining('teal')])
    expect(JSON.parse(await site.text('/state'))).toEqual({
      calls: ['init base', 'init guestbook'],
      order: ['base', 'guestbook'],
      entries: [
        { id: 1, text: 'Welcome', mood: 'glad' },
        { id: 2, text: 'Hello', mood: 'glad' },
      ],
    })
    expect([await site.text('/guestbook.txt'), texts(await site.text('/count'), '#region-count')]).toEqual([
      'from the plugin',
      ['own region'],
    ])
  })

  if (mode === 'dev') {
    test('jifty adopt copies a page or the layout, once, and the copy wins', async () => {
      for (const name of ['/book', 'layout']) expect(await project.jifty(['adopt', name])).toMatchObject({ code: 0 })
      project.write({
        'src/pages/book.tsx': readFileSync(project.path('src/pages/book.tsx'), 'utf8').replace('stock', 'adopted'),
      })
      await expect.poll(async () => texts(await site.text('/book'), '#out')).toEqual(['adopted page'])
      expect(texts(await site.text('/book'), '#navigation a')).toEqual(['Home'])
      expect([
        (await project.jifty(['adopt', 'book'])).output,
        (await project.jifty(['adopt', 'boook'])).output,
      ]).toEqual([expect.stringContaining('already there'), expect.stringContaining('Did you mean book?')])
    })
  }
})

test('an adopted signup page works, and with no SMTP server its mail is in the outbox', async () => {
  const project = Project.create({
    'jifty.config.ts':
      "import { passwords } from 'jifty-ts/plugins/passwords'; export default { plugins: [passwords()] }",
  })
  const { output } = await project.jifty(['adopt'])
  expect(output).toMatch(/let\/confirm_email +src\/pages\/let\/confirm_email.tsx/)
  await project.jifty(['adopt', 'signup'])
  const site = await project.serve('dev')
  await new Visitor(site).submit('/signup', { name: 'Ada', email: 'ada@site.test', password: 'long enough' })
  await expect
    .poll(() => site.output)
    .toContain(`http://localhost:${new URL(site.origin).port}/let/confirm_email?token=`)
  expect(texts(await site.text('/__jifty/outbox'), 'h2')).toEqual(['Confirm your address for fixture'])
})
