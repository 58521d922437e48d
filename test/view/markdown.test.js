import { describe, expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab, styleOf } from '../support/browser.js'
import { fuzz, madeOf } from '../support/fuzz.js'
import { select, texts } from '../support/html.js'
import { png } from '../support/images.js'
import { describeModes, MARKDOWN_CONFIG, Project, served } from '../support/project.js'

const FENCE = '```'
const APP = {
  'vite.config.ts': MARKDOWN_CONFIG,
  'jifty.config.ts': "export default { base: '/app' }",
  'src/layouts/default.tsx': `import { Layout } from 'jifty-ts'
    export default class extends Layout {
      renderFooter() { return <footer>{JSON.stringify(this.meta.tags)}</footer> }
    }`,
  'src/pages/guide/index.md': `---
title: "A <guide>"
tags: [one, 2]
---

Text with {braces}, <kbd>HTML</kbd> and a note.[^1]

## Getting started
## Getting started
## Content
## Über \`code\`

[Next](./next%20step.md#top), [home](/), [away](https://example.com/a.md), [bad](javascript:alert(1)), ![dot](dot.png)

| Left | Right |
| :--- | ----: |
| a    | b     |

${FENCE}ts
const a: string = "<b>" // note
${FENCE}

${FENCE}no-such-language
<plain>
${FENCE}

[^1]: The note.
`,
  'src/pages/guide/dot.png': png('dot'),
  'src/pages/guide/next step.md': '\ufeff---\r\n# only a comment\r\n---\r\n# From the *heading*\r\n\r\nBody\r\n',
  'src/pages/guide/_part.md': '# A part',
  'src/islands/counter.tsx': `import { useState } from 'preact/hooks'
    export default ({ children }) => { const [n, set] = useState(0); return <button type="button" onClick={() => set(n + 1)}>{children} {n}</button> }`,
  'src/pages/posts/[slug].mdx': `---
title: Post
tags: [front]
---
import Counter from '../../islands/counter'
import Part from '../guide/_part.md'
export const meta = { tags: ['own'] }

{meta.title} {props.params.slug} at {props.ctx.path}, <Counter>**clicks**</Counter>.

<Part />
`,
  'src/pages/sitemap.xml.tsx': `export default async ({ ctx }) => <urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
    <link>{ctx.get('text')}</link><style>{ctx.get('text')}</style><guid isPermaLink={false} note={ctx.get('text') ?? ''} /><pubDate>{1}</pubDate></urlset>`,
  'src/pages/robots.txt.tsx':
    'export default ({ ctx }) => <>User-agent: *{"\\n"}<b>Sitemap: {ctx.url("/a?b&c=<")}</b></>',
  'src/pages/feed.tsx': `export const meta = { layout: false }
    export default async ({ ctx }) => { await null; ctx.res.type('application/rss+xml'); return <item><link>https://a.example/</link><source url="">a</source></item> }`,
  'src/pages/node.js.tsx': 'export default () => <p>A page</p>',
}

describeModes('%s', (mode) => {
  const site = served(mode, APP)

  describe('a Markdown page', () => {
    test('stands in the layout, with its front matter as meta, and anchors on its headings', async () => {
      const html = await site.text('/app/guide')
      expect([texts(html, 'h1'), texts(html, 'footer'), texts(html, 'main kbd')]).toEqual([
        ['A <guide>'],
        ['["one",2]'],
        ['HTML'],
      ])
      const ids = ['getting-started', 'getting-started-1', 'content-1', 'über-code']
      expect(select(html, 'h2').map(({ id }) => id)).toEqual([...ids, 'footnote-label'])
      expect(select(html, 'h2 a').map(({ href }) => href)).toEqual(ids.map((id) => `#${id}`))
      expect(select(html, 'script').filter(({ src }) => !src.includes('/__jifty/dev/@'))).toEqual([])
    })

    test('links to pages and files under the base path, and to no script', async () => {
      const html = await site.text('/app/guide')
      expect(
        select(html, 'main p a')
          .slice(1, 5)
          .map(({ href }) => href),
      ).toEqual(['/app/guide/next%20step#top', '/app/', 'https://example.com/a.md', 'about:blank#blocked'])
      expect((await site.request(select(html, 'img')[0].src)).headers['content-type']).toBe('image/png')
    })

    test('takes its title from its first heading, and has no URL if its name starts with _', async () => {
      const html = await site.text('/app/guide/next%20step')
      expect([texts(html, 'h1'), (await site.request('/app/guide/_part')).status]).toEqual([['From the heading'], 404])
    })
  })

  describeInBrowser('in a browser', () => {
    test.each(['light', 'dark'])('code is coloured and readable, %s', async (colorScheme) => {
      const tab = await openTab(site, { colorScheme })
      await tab.goto('/app/guide')
      expect(await tab.locator('pre').allTextContents()).toEqual(['const a: string = "<b>" // note', '<plain>\n'])
      const colours = await tab
        .locator('pre .line span')
        .evaluateAll((all) => all.map((it) => getComputedStyle(it).color))
      expect(new Set(colours).size).toBeGreaterThan(3)
      expect([await styleOf(tab, 'td + td', 'textAlign'), await accessibilityViolations(tab), tab.problems]).toEqual([
        'right',
        [],
        [],
      ])
    })

    test('MDX has its props, its own meta, other documents and islands', async () => {
      const tab = await openTab(site)
      await tab.goto('/app/posts/first')
      await tab.locator('[data-hydrated] button').click()
      await expect
        .poll(() => tab.locator('h1, main p, footer').allTextContents())
        .toEqual(['Post', 'Post first at /posts/first, clicks 1.', 'A part', '["own"]'])
    })

    test('an XML page is well formed, and keeps any text that XML can hold', async () => {
      const tab = await openTab(site)
      await fuzz(30, madeOf([...'<>&"\'\t\n\r é😀\x01\uffff', ']]>', '&amp;']), async (text) => {
        const { headers, text: xml } = await site.request(`/app/sitemap.xml?text=${encodeURIComponent(text)}`)
        const read = await tab.evaluate((xml) => {
          const [link, style, guid, date] = new DOMParser().parseFromString(xml, 'text/xml').documentElement.children
          return [
            link.textContent,
            style.textContent,
            guid.getAttribute('note'),
            guid.getAttribute('isPermaLink'),
            date.localName,
          ]
        }, xml)
        const kept = text.replaceAll('\x01', '').replaceAll('\uffff', '')
        expect([headers['content-type'], xml.slice(0, 5), read]).toEqual([
          'application/xml; charset=utf-8',
          '<?xml',
          [kept, kept, kept, 'false', 'pubDate'],
        ])
      })
    })
  })

  test('a page is text or XML by its name, or by the type that it sets', async () => {
    const replies = await Promise.all(['robots.txt', 'feed', 'node.js'].map((name) => site.request(`/app/${name}`)))
    expect(replies.map(({ headers, text }) => [headers['content-type'], text])).toEqual([
      ['text/plain; charset=utf-8', 'User-agent: *\nSitemap: /app/a?b&c=<'],
      ['application/rss+xml', '<item><link>https://a.example/</link><source url="">a</source></item>'],
      ['text/html; charset=utf-8', expect.stringContaining('<p>A page</p>')],
    ])
  })

  if (mode === 'dev') {
    test.each([
      ['a.md', '---\ntitle: a: b\n---\n', /front matter of src\/pages\/a\.md is not YAML.*line 2/],
      ['b.md', '---\n- a\n---\n', /front matter of src\/pages\/b\.md must be names and values/],
      ['c.mdx', '---\ntitle: c\n---\n\n{1 +}\n', /src\/pages\/c\.mdx:5:\d+: /],
      ['d.mdx', '---\ntitle: d\n---\n\n{props.no.such}\n', /src\/pages\/d\.mdx:5/],
      ['feed.md', 'Twice', /src\/pages\/feed\.md and src\/pages\/feed\.tsx both answer/],
    ])('a mistake in %s is named with its place', async (name, content, message) => {
      site.project.write({ [`src/pages/${name}`]: content })
      await expect.poll(() => site.text(`/app/${name.split('.')[0]}`)).toMatch(message)
      site.project.write({ [`src/pages/${name}`]: null })
    })
  }
})

test('Markdown files are no pages unless the Vite config says so', async () => {
  const { output } = await Project.create({
    'src/pages/notes.md': 'Private',
    'src/pages/index.tsx': 'export default () => 1',
  }).jifty(['routes'])
  expect([output.includes('index.tsx'), output.includes('notes')]).toEqual([true, false])
})
