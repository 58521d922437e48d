import fc from 'fast-check'
import { testApp } from 'jifty-ts/testing'
import Parser from 'rss-parser'
import { afterAll, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { fuzz, madeOf } from '../support/fuzz.js'
import { texts } from '../support/html.js'
import { Project } from '../support/project.js'

const app = await testApp({
  root: Project.create({
    'src/dispatcher.ts': `
      import { dispatcher } from 'jifty-ts'
      import { feed } from 'jifty-ts/plugins/feeds'
      export default dispatcher(feed('/feed', {
        title: 'Tea\\v&amp; cake',
        records: (ctx) => ({ limit: () => ({ all: async () => [JSON.parse(ctx.get('text'))] }) }),
        entry: (text) => ({ title: text, summary: text, author: text, url: '/a?b=1&c=2', date: new Date(0) }),
      }))`,
  }).root,
})
afterAll(() => app.close())

const feedOf = async (kind, text) =>
  (await app.request(`/feed/${kind}?${new URLSearchParams({ text: JSON.stringify(text) })}`)).text()

test.each(['Q&A', '1 < 2 > 0', 'Ben & Jerry’s'])('the RSS title %s is plain text', async (text) => {
  const { title, items } = await new Parser().parseString(await feedOf('rss', text))
  expect([title, items[0].title, items[0].author]).toEqual(['Tea &amp; cake', text, text])
})

test('rss2 is another name for rss', async () => {
  expect((await new Parser().parseString(await feedOf('rss2', 'a'))).items[0].title).toBe('a')
})

describeInBrowser('a strict XML parser', () => {
  test('reads a feed of any text, and finds that text in it', async () => {
    const tab = await openTab({})
    const awkward = madeOf([
      'Ada',
      '\v',
      '\0',
      '\x1b',
      '\ud800',
      '\uffff',
      ']]>',
      ']]',
      '&',
      '&amp;',
      '<b>',
      '<',
      '"',
      '😀',
    ])
    await fuzz(60, fc.constantFrom('atom', 'rss'), awkward, async (kind, middle) => {
      const [error, author, summary] = await tab.evaluate(
        (xml) => {
          const feed = new DOMParser().parseFromString(xml, 'text/xml')
          const selectors = ['parsererror', 'entry name, item author', 'summary, item description']
          return selectors.map((selector) => feed.querySelector(selector)?.textContent)
        },
        await feedOf(kind, `a${middle}z`),
      )
      const wanted = `a${middle.replaceAll('\v', ' ').replace(/[\p{Cc}\p{Cs}\uffff]/gu, '')}z`
      expect([error, author, ...texts(summary, 'body')]).toEqual([undefined, wanted, wanted])
    })
  })
})
