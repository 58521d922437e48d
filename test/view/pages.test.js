import { expect, test } from 'vitest'
import { select, stylesheets, texts } from '../support/html.js'
import { describeModes, served } from '../support/project.js'

const PARTS = `init render renderHeader renderBody renderFooter renderPage instrumentContent renderContent renderDoctype
  renderTitleInHead renderTitleInPage renderLinksInHead renderLinkInPage renderNavigation renderSalutation renderPageDetritus`.split(
  /\s+/,
)

const page = (body, preamble = '') => `
  import { Component, createContext } from 'preact'
  import { useContext, useId, useState } from 'preact/hooks'
  import { Fill, HeadLink, HeadMeta, HeadScript, Layout, raw, Slot, Title, useCtx } from 'jifty-ts'
  const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
  const Late = async ({ ms = 5, children }) => { await wait(ms); return children }
  ${preamble}
  export default ({ ctx }) => ${body}`

const files = {
  'src/pages/long.tsx': page(
    `Array.from({ length: 5000 }, (_, n) => n % 900 ? <p class="n">{n} é🙂{'<'}</p> : <Late><p class="n">{n} é🙂{'<'}</p></Late>)`,
  ),
  'src/layouts/default.tsx': `
    import { Fill, HeadLink, HeadMeta, Layout, Slot, Title } from 'jifty-ts'
    import './site.css'
    export default class Site extends Layout {
      init() {
        const docs = this.ctx.navigation.add('Docs', '/docs')
        docs.add('Café', 'café')
        docs.add('Menu', 'menu')
        this.ctx.navigation.add('Home', '/', { order: -1 })
      }
      renderPage() {
        return <>
          <Slot name="side" wrap={(content) => <aside>{content}</aside>} />
          <div id="notice"><Slot name="notice">No notice</Slot></div>
          {super.renderPage()}
          <p id="mood">{this.meta.mood}</p>
          <HeadMeta name="description" content="layout" />
          <HeadLink rel="canonical" href="/layout" />
          {this.ctx.get('layoutTitle') && <><Title>From the layout</Title><Fill slot="side">layout</Fill></>}
        </>
      }
    }`,
  'src/layouts/site.css': 'body { color: red }',
  'src/pages/own.css': 'body { color: blue }',
  'src/pages/index.tsx': page('<p>home</p>'),
  'src/pages/news.tsx': page(
    '<p>news</p>',
    "import './own.css'; export const meta = { title: 'News <1>', mood: 'glad' }",
  ),
  'src/pages/docs/index.tsx': page('<p>docs</p>'),
  'src/pages/docs/café.tsx': page('<p>coffee</p>'),
  'src/pages/docs/menu.tsx': page(
    "<Late>{void ctx.pageNavigation.add('Print', '?print=1')}<Add /></Late>",
    "const Add = () => void useCtx().navigation.add('Added late', '/late')",
  ),
  'src/pages/_hidden.tsx': page('<p>hidden</p>'),
  'src/pages/_parts/card.tsx': 'export const Card = () => <p>card</p>',
  'src/pages/bare.tsx': page('<p>bare</p>', 'export const meta = { layout: false }'),
  'src/pages/own-html.tsx': page(
    '<html><head /><body><Title>Own</Title></body></html>',
    "import './own.css'; export const meta = { layout: false }",
  ),
  'src/pages/parallel.tsx': page(
    '<p id="out"><Meet name="a" /><Late><Meet name="b" /></Late></p>',
    `let arrive, arrived = 0
     const both = new Promise((resolve) => { arrive = () => ++arrived === 2 && resolve() })
     const Meet = async ({ name }) => { arrive(); await both; return name }`,
  ),
  'src/pages/context.tsx': page(
    '<Late><Theme.Provider value="inner"><Late><Show /></Late></Theme.Provider><Show /></Late>',
    `const Theme = createContext('none')
     const Show = async () => {
       const [theme, id, [state], ctx] = [useContext(Theme), useId(), useState('s'), useCtx()]
       await wait(2)
       return <output id={id}>{theme} {state} {ctx.path}</output>
     }
     export const meta = { layout: class extends Layout { render() { return <Theme.Provider value="layout">{super.render()}</Theme.Provider> } } }`,
  ),
  'src/pages/late-hook.tsx': page('<Tardy />', 'async function Tardy() { await wait(1); return useCtx().path }'),
  'src/pages/suspends.tsx': page(
    '<Late><ul><Late ms={9}><li>1</li></Late><Twice left={{ count: 2 }} /><Late><li>3</li></Late></ul></Late>',
    `export const meta = { layout: false }
     const Twice = ({ left }) => { if (left.count-- > 0) throw wait(2); return <li>2</li> }`,
  ),
  'src/pages/boundary.tsx': page(
    '<p id="out"><Catch>lost<Title>Lost</Title><Late><Fail /></Late></Catch> after</p>',
    `const Fail = () => { throw new Error('caught') }
     class Catch extends Component {
       static getDerivedStateFromError(error) { return { error } }
       render({ children }, { error }) { return error ? error.message : children }
     }`,
  ),
  'src/pages/head.tsx': page(
    `<>
      <Late ms={20}><Title>First</Title><HeadLink rel="alternate" href="/a" /><HeadScript src="/a.js" /><Fill slot="side">one </Fill></Late>
      <Late ms={1}><Title>Last {2}</Title><HeadLink rev="made" href="mailto:a@b.test" /><Fill slot="side"><Late>two</Late></Fill></Late>
      <HeadLink rel="alternate" href="/a" /><HeadLink rel="canonical" href="/page" /><HeadScript src="/b.js" /><HeadScript src="/a.js" />
      <HeadMeta name="description" content="page" /><HeadMeta property="og:image" content="1" /><HeadMeta property="og:image" content="2" />
      <HeadScript type="application/ld+json" json={{ name: '</script>' }} />
      <svg><title>Star</title></svg>
    </>`,
  ),
  'src/pages/who.tsx': page(
    "<Late ms={Number(ctx.get('ms'))}><Who /></Late>",
    `const Who = () => { const who = useCtx().get('who'); return <><Title>{who}</Title><HeadMeta name="author" content={who} /><Fill slot="side">{who}</Fill></> }`,
  ),
  'src/pages/text.tsx': page(
    `<><Title>{ctx.get('t')}</Title><a id="out" href={ctx.get('t')}>{ctx.get('t')}</a><div id="raw">{raw('<b>bold</b>')}</div><iframe srcdoc={ctx.get('t')} /></>`,
  ),
  'src/pages/form.tsx': page(
    '<><select value={2}>{[1, 2].map((n) => <option value={String(n)}>{n}</option>)}</select><input type="checkbox" checked={true} /><textarea value={"\\nx"} /></>',
  ),
  'src/pages/parts.tsx': page(
    '<><HeadLink rel="alternate" href="/feed" /><p id="out">content</p></>',
    `const part = (ctx) => ctx.get('part')
     class Marked extends Layout {}
     for (const name of ${JSON.stringify(PARTS)}) Marked.prototype[name] = function (...args) {
       const own = () => Layout.prototype[name].apply(this, args)
       if (part(this.ctx) !== name) return own()
       if (name === 'init') return wait(2).then(() => { this.title = 'Parts<!--init-->' })
       return wait(2).then(() => [own(), raw('<!--' + name + '-->')])
     }
     export const meta = { title: 'Parts', layout: Marked }`,
  ),
  'src/pages/perl.tsx': page(
    'null',
    'class Perlish extends Layout { render_header() {} }; export const meta = { layout: Perlish }',
  ),
  'src/pages/object.tsx': page('<p>{new Date()}</p>'),
  'src/pages/crash.tsx': `import { Title } from 'jifty-ts'
const Deep = async () => {
  await null
  throw new Error('secret detail')
}
export default () => <div><Title>Partial</Title><p>partial output</p><Deep /></div>`,
  'src/pages/refuse.tsx': page(
    '<Late>partial<Refuse /></Late>',
    "const Refuse = () => useCtx().abort(Number(useCtx().get('status')), 'Members <only>')",
  ),
  'src/pages/_404.tsx': page('<p id="out">lost at {ctx.path}</p>'),
  'src/pages/_403.tsx': 'export default ({ status, message }) => <p id="out">own {status}: {message}</p>',
  'src/pages/_500.tsx': 'export default ({ message }) => <p id="out">own 500: {message}</p>',
  'src/pages/_410.tsx': "export default () => { throw new Error('broken error page') }",
}

describeModes('pages, %s', (mode) => {
  const site = served(mode, files)
  const logged = (text) => expect.poll(() => site.output).toContain(text)

  test('a file answers its path and index its folder', async () => {
    const expected = {
      '/': 'home',
      '/news': 'news',
      '/docs': 'docs',
      '/docs/': 'docs',
      '/docs/caf%C3%A9': 'coffee',
      '/docs/cafe%CC%81': 'coffee',
    }
    for (const [path, text] of Object.entries(expected)) expect(texts(await site.text(path), 'main p')).toEqual([text])
  })

  test.each([
    '/_hidden',
    '/%5Fhidden',
    '/_parts/card',
    '/docs/index',
    '/index',
    '/news.tsx',
    '/src/pages/news.tsx',
    '/package.json',
    '/constructor',
  ])('%s has no page', async (path) => {
    expect((await site.request(path)).status).toBe(404)
  })

  test('a long page arrives whole and in order', async () => {
    expect(texts(await site.text('/long'), '.n')).toEqual(Array.from({ length: 5000 }, (_, n) => `${n} é🙂<`))
  })

  test('meta gives the title and keys of its own', async () => {
    const html = await site.text('/news')
    expect(html).toMatch(/^<!doctype html><html lang="en"><head>.*<\/head><body>.*<\/body><\/html>$/s)
    expect([texts(html, 'title'), texts(html, 'h1'), texts(html, '#mood')]).toEqual([
      ['News <1>'],
      ['News <1>'],
      ['glad'],
    ])
  })

  test('a page with no title gets the app’s name in the tab, and no empty heading', async () => {
    const html = await site.text('/')
    expect([texts(html, 'title'), texts(html, 'h1')]).toEqual([['fixture'], []])
  })

  test('a page links its layout’s stylesheets, then its own, and no other page’s', async () => {
    const css = async (path) => Promise.all(stylesheets(await site.text(path)).map((href) => site.text(href)))
    expect(await css('/news')).toEqual([
      expect.stringContaining('@layer jifty'),
      expect.stringContaining('red'),
      expect.stringMatching(/blue|#00f/),
    ])
    expect(await css('/')).toHaveLength(2)
  })

  test('layout: false sends the page alone, filling in a head that it writes', async () => {
    expect(await site.text('/bare')).toBe('<p>bare</p>')
    const html = await site.text('/own-html')
    expect([html.slice(0, 15), texts(html, 'head title'), stylesheets(html).length]).toEqual([
      '<!doctype html>',
      ['Own'],
      1,
    ])
  })

  test('async siblings load in parallel: each of these waits for the other', async () => {
    expect(texts(await site.text('/parallel'), '#out')).toEqual(['ab'])
  })

  test('context and hooks work across async components, from the layout down', async () => {
    const outputs = select(await site.text('/context'), 'output')
    expect(outputs.map(({ text }) => text)).toEqual(['inner s /context', 'layout s /context'])
    expect(new Set(outputs.map(({ id }) => id)).size).toBe(2)
  })

  test('a component that suspends twice leaves no junk', async () => {
    expect(await site.text('/suspends')).toBe('<ul><li>1</li><li>2</li><li>3</li></ul>')
  })

  test('an error boundary replaces its content, head tags included', async () => {
    const html = await site.text('/boundary')
    expect([texts(html, '#out'), texts(html, 'title')]).toEqual([['caught after'], ['fixture']])
  })

  test('head tags collapse and keep document order, and the page beats the layout', async () => {
    const html = await site.text('/head?layoutTitle=1')
    expect([texts(html, 'head title'), texts(html, 'h1'), texts(html, 'svg title')]).toEqual([
      ['Last 2'],
      ['Last 2'],
      ['Star'],
    ])
    const links = select(html, 'head link').filter(({ rel }) => rel !== 'stylesheet')
    expect(links.map(({ rel, rev, href }) => `${rel ?? rev} ${href}`)).toEqual([
      'alternate /a',
      'made mailto:a@b.test',
      'canonical /page',
    ])
    expect(
      select(html, 'head meta')
        .slice(2)
        .map(({ content }) => content),
    ).toEqual(['page', '1', '2'])
    const scripts = select(html, 'head script').filter(({ src }) => !src?.includes('/__jifty/dev/@'))
    expect(scripts.map(({ src, text }) => src ?? JSON.parse(text).name)).toEqual(['/a.js', '/b.js', '</script>'])
  })

  test('the layout’s title and fill count only where the page has none', async () => {
    const html = await site.text('/?layoutTitle=1')
    expect([texts(html, 'h1'), texts(html, 'aside')]).toEqual([['From the layout'], ['layout']])
    expect(texts(await site.text('/news?layoutTitle=1'), 'title')).toEqual(['News <1>'])
  })

  test('fills reach a slot earlier in the document; an empty slot shows its fallback or nothing', async () => {
    expect(texts(await site.text('/head?layoutTitle=1'), 'aside')).toEqual(['one two'])
    const html = await site.text('/')
    expect([texts(html, 'aside'), texts(html, '#notice')]).toEqual([[], ['No notice']])
  })

  test('50 interleaved renders each keep their own title, head tags and slots', async () => {
    const names = Array.from({ length: 50 }, (_, index) => `user${index}`)
    const pages = await Promise.all(names.map((who, index) => site.text(`/who?who=${who}&ms=${(index * 7) % 30}`)))
    expect(pages.map((html) => html.match(/user\d+/g))).toEqual(names.map((who) => Array(4).fill(who)))
  })

  test.each(PARTS)('an async override of %s changes that part and nothing else', async (part) => {
    const [plain, changed] = [await site.text('/parts'), await site.text(`/parts?part=${part}`)]
    const marker = new RegExp(`(<|&lt;)!--${part}-->`, 'g')
    expect(changed).toMatch(marker)
    expect(changed.replace(marker, '')).toBe(plain)
  })

  test('menus nest, sort, mark the current item and take items from the content', async () => {
    const html = await site.text('/docs/menu/')
    expect(select(html, '#navigation a').map((link) => [link.href, link['aria-current']])).toEqual([
      ['/', undefined],
      ['/docs', undefined],
      ['/docs/café', undefined],
      ['/docs/menu', 'page'],
      ['/late', undefined],
    ])
    expect(select(html, '#navigation .active')).toHaveLength(2)
    expect(texts(html, '#page-navigation a')).toEqual(['Print'])
    expect(select(await site.text('/docs/caf%C3%A9'), '#navigation a').find((link) => link['aria-current']).text).toBe(
      'Café',
    )
  })

  test('text stays text, a script URL is blocked, and raw() is the way to HTML', async () => {
    const hostile = 'javascript:"></title><script>alert(1)</script>'
    const html = await site.text(`/text?t=${encodeURIComponent(hostile)}`)
    expect([texts(html, 'title'), texts(html, 'body script'), texts(html, '#raw b')]).toEqual([[hostile], [], ['bold']])
    expect(select(html, '#out')).toMatchObject([{ text: hostile, href: 'about:blank#blocked' }])
    expect(texts(select(html, 'iframe')[0].srcdoc, 'body')).toEqual([hostile])
  })

  test('form state is in the markup', async () => {
    const html = await site.text('/form')
    expect(select(html, 'option').map((option) => 'selected' in option)).toEqual([false, true])
    expect([select(html, 'input')[0].checked, texts(html, 'textarea')]).toEqual(['', ['\nx']])
  })

  test.each([
    ['/perl', 'The layout Perlish defines render_header, which is never called. Rename it to renderHeader.'],
    ['/late-hook', 'Tardy calls a hook after an await. Move every hook above its first await.'],
    ['/object', 'A value of type Date cannot be a child in TSX.'],
  ])('the mistake in %s is explained', async (path, message) => {
    expect((await site.request(path)).status).toBe(500)
    await logged(message)
  })

  test('the app’s 404 and 403 pages show inside its layout, and other statuses get the stock page', async () => {
    const [lost, refused, teapot] = await Promise.all(
      ['/nowhere', '/refuse?status=403', '/refuse?status=418'].map((path) => site.request(path)),
    )
    expect([lost.status, texts(lost.text, '#out'), texts(lost.text, '#notice')]).toEqual([
      404,
      ['lost at /nowhere'],
      ['No notice'],
    ])
    expect([refused.status, texts(refused.text, '#out')]).toEqual([403, ['own 403: Members <only>']])
    expect([teapot.status, texts(teapot.text, 'main p')[0]]).toEqual([418, 'Members <only>'])
    expect(refused.text).not.toContain('partial')
  })

  test('a client that asks for JSON gets a problem document', async () => {
    const { headers, text } = await site.request('/nowhere', { headers: { accept: 'application/json' } })
    expect([headers['content-type'], JSON.parse(text).status]).toEqual([
      expect.stringContaining('application/problem+json'),
      404,
    ])
  })

  test('a page that throws sends nothing of itself, and is logged with its TSX line', async () => {
    const { status, text } = await site.request('/crash')
    expect([status, texts(text, 'title').includes('Partial'), texts(text, 'p').includes('partial output')]).toEqual([
      500,
      false,
      false,
    ])
    await logged('src/pages/crash.tsx:4')
    if (mode === 'dev') {
      expect(texts(text, 'h2')[0]).toBe('src/pages/crash.tsx:4')
      expect(texts(text, 'mark')[0]).toContain("throw new Error('secret detail')")
    } else {
      expect(texts(text, '#out')).toEqual(['own 500: Internal Server Error'])
      expect(text).not.toMatch(/secret|crash\.tsx/)
    }
  })

  test('a broken error page falls back to the framework’s', async () => {
    const { status, text } = await site.request('/refuse?status=410')
    expect([status, text.includes('broken error page')]).toEqual(mode === 'dev' ? [500, true] : [410, false])
  })
})
