import { existsSync, readdirSync, readFileSync } from 'node:fs'
import express from 'express'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { describeInBrowser, openTab, styleOf } from '../support/browser.js'
import { png } from '../support/images.js'
import { MARKDOWN_CONFIG, Project } from '../support/project.js'

const APP = {
  'vite.config.ts': MARKDOWN_CONFIG,
  'public/robots.txt': 'User-agent: *',
  'public/.secret': 'no',
  'public/manual/index.html': '<!doctype html><a href="../wiki/from-a-file">A file</a>',
  'src/dot.png': png('dot'),
  'src/page.css': 'main { background-image: url(./dot.png); color: rgb(1, 2, 3) }',
  'src/islands/counter.tsx': `import { useState } from 'preact/hooks'
    export default () => { const [n, set] = useState(0); return <button type="button" onClick={() => set(n + 1)}>Count {n}</button> }`,
  'src/actions/send.ts': `import { action } from 'jifty-ts'
    export const Send = action('Send', { authorize: () => true, run() {} })`,
  'src/regions/clock.tsx': "import { region } from 'jifty-ts'\nexport default region({}, () => 'now')",
  'src/pages/index.tsx': `import { Link } from 'jifty-ts'
    import Counter from '../islands/counter'
    import '../page.css'
    export default async ({ ctx }) => <><Counter />
      <link rel="stylesheet" href={ctx.cas.url('css', await ctx.cas.publish('css', 'a', 'button { order: 7 }', { contentType: 'css' }))} />
      {['/wiki/c%23', '/old', '/private', '/closed', '/nowhere', 'https://example.com/', 'mailto:a@example.com'].map((href) => <Link href={href}>{href}</Link>)}</>`,
  'src/pages/wiki/[slug].tsx': `export default ({ ctx, params: { slug } }) => {
    if (slug === 'broken') throw new Error('Broken')
    return <><p id="slug">{slug}</p>{slug.startsWith('endless') && <a href={ctx.url('/wiki/' + slug + 's')}>On</a>}</>
  }`,
  'src/pages/unlinked.md': '# Unlinked',
  'src/pages/private.tsx': 'export default () => "the-secret"',
  'src/pages/contact.tsx':
    "import { Form } from 'jifty-ts'\nimport { Send } from '../actions/send'\nexport default () => <Form action={Send} />",
  'src/pages/live.tsx':
    'import Clock from \'../regions/clock\'\nexport default () => <><Clock /><a href="?page=2">Next</a></>',
  'src/pages/sitemap.xml.tsx': "export default ({ ctx }) => <urlset><loc>{ctx.fullUrl('/wiki/mapped')}</loc></urlset>",
  'src/dispatcher.ts': `import { before, dispatcher, on } from 'jifty-ts'
    export default dispatcher(before('/private', (ctx) => ctx.tangent('/contact')), before('/closed', (ctx) => ctx.abort(403)),
      on('/old', (ctx) => ctx.redirect('/wiki/moved', 301)))`,
  'more.txt': '\ufeff# Further pages\r\n\r\n/wiki/listed/\r\n  https://site.example/wiki/%C3%A9?x#y\r\n/wiki/ü\r\n',
  'broken.txt': '/wiki/broken',
  'endless.txt': '/wiki/endless',
}
const ENV = { JIFTY_BASE: '/app', JIFTY_ORIGIN: 'https://site.example' }

describe('jifty export', () => {
  const project = Project.create(APP)
  const files = () =>
    readdirSync(project.path('site'), { recursive: true }).filter(
      (name) => /\.\w+$/.test(name) && !name.startsWith('__jifty'),
    )
  let output
  beforeAll(async () => {
    await project.build()
    ;({ output } = await project.jifty(['export', '--paths', 'more.txt'], ENV))
  })

  test('writes what an anonymous visitor can reach, and nothing else', () => {
    const pages = [
      'contact',
      'live',
      'manual',
      'old',
      'unlinked',
      ...'c# from-a-file listed mapped moved é ü'.split(' ').map((slug) => `wiki/${slug}`),
    ]
    const others = ['.nojekyll', '404.html', 'favicon.ico', 'index.html', 'robots.txt', 'sitemap.xml']
    expect(files().sort(), output).toEqual([...pages.map((page) => `${page}/index.html`), ...others].sort())
    expect(readFileSync(project.path('site/sitemap.xml'), 'utf8')).toContain('https://site.example/app/wiki/mapped')
  })

  test('names the pages that need a server, and what it left out', () => {
    expect(output.split('\n').map((line) => line.trim().replace(/ {2,}/, ': '))).toEqual([
      'These need a server for part of what they do',
      '/contact: a form',
      '/live: a region, a link with a query',
      '',
      'Left out',
      '/private: not open to an anonymous visitor',
      '/closed: not open to an anonymous visitor',
      '/nowhere: not found; named by /',
      '',
      expect.stringMatching(/^Wrote 13 pages and \d+ other files into site\.$/),
      '',
    ])
  })

  describeInBrowser('on a static host', () => {
    test('the site has its styles, islands and redirects', async () => {
      const server = express()
        .use('/app', express.static(project.path('site')))
        .listen(0, '127.0.0.1')
      onTestFinished(() => void server.close())
      await new Promise((resolve) => server.once('listening', resolve))
      const tab = await openTab({ origin: `http://127.0.0.1:${server.address().port}` })
      await tab.goto('/app/')
      await tab.locator('[data-hydrated] button').click()
      await tab.getByText('Count 1').waitFor()
      expect([await styleOf(tab, 'main', 'color'), await styleOf(tab, 'button', 'order')]).toEqual([
        'rgb(1, 2, 3)',
        '7',
      ])
      await tab.getByText('/old').click()
      expect([await tab.locator('#slug').textContent(), tab.problems.filter((it) => !it.includes('favicon'))]).toEqual([
        'moved',
        [],
      ])
    })
  })

  test.each([
    [['--paths', 'broken.txt'], /\/wiki\/broken +status 500.*Nothing was written/s],
    [['--paths', 'endless.txt', '--limit', '60'], /more than 60 URLs, such as \/wiki\/endless/],
    [['src'], /src holds files that no export wrote/],
    [['--paths', 'none.txt'], /there is no none\.txt/],
  ])('%j fails, and the last export stays', async (args, message) => {
    const before = files()
    expect(await project.jifty(['export', ...args], ENV)).toEqual({ code: 1, output: expect.stringMatching(message) })
    expect([files(), readdirSync(project.root).filter((name) => name.includes('draft'))]).toEqual([before, []])
  })

  test('a second export drops what has gone, and keeps a repository', async () => {
    project.write({ 'site/.git/HEAD': 'mine' })
    await project.jifty(['export'], ENV)
    expect(['wiki/listed', 'wiki/moved', '.git/HEAD'].map((name) => existsSync(project.path(`site/${name}`)))).toEqual([
      false,
      true,
      true,
    ])
  })
})
