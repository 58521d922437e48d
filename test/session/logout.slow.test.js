import { chromium } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { CHROMIUM, describeInBrowser } from '../support/browser.js'
import { served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const site = served('built', {
  'jifty.config.ts': `
    import { passwords } from 'jifty-ts/plugins/passwords'
    export default { plugins: [passwords()], static: { throughRules: true } }`,
  'src/bootstrap.ts': `export default (user, app) => app.model('User').as(user).create({ name: 'Ada', email: 'ada@site.test', password: 'long enough', emailConfirmed: true })`,
  'src/dispatcher.ts': `
    import { before, dispatcher, on } from 'jifty-ts'
    export default dispatcher(
      before('/private', (ctx) => ctx.user.id || ctx.tangent('/login')),
      on('/private/data', (ctx) => ctx.text('Secret diary')),
      on('/private/stream', (ctx) => ctx.stream(async function* () { yield 'Secret diary' })),
      on('/own', (ctx) => { ctx.res.setHeader('Cache-Control', 'max-age=60'); ctx.text('own') }),
      on('/unlock', (ctx) => { ctx.session.set('unlocked', true); ctx.text('ok') }),
    )`,
  'public/private/file.html': '<p>Secret diary</p>',
  'src/pages/index.tsx': 'export default () => <p>home</p>',
  'src/pages/private/page.tsx': 'export default () => <p>Secret diary</p>',
})
const PRIVATE = ['/private/page', '/private/data', '/private/stream', '/private/file.html']

test('only replies that may be personal are kept from being stored, and the app’s own header stays', async () => {
  const visitor = new Visitor(site)
  const cacheControlOf = async (path) => (await visitor.get(path)).headers['cache-control']
  expect([
    await cacheControlOf('/'),
    await cacheControlOf('/unlock'),
    await cacheControlOf('/'),
    await cacheControlOf('/own'),
  ]).toEqual(['private, no-cache', 'private, no-store', 'private, no-store', 'max-age=60'])
})

describeInBrowser('after signing out', () => {
  let browser
  beforeAll(async () => {
    // Playwright turns off the cache of whole pages that real browsers have.
    browser = await chromium.launch({
      executablePath: CHROMIUM.path,
      args: ['--disable-gpu', '--disable-quic'],
      ignoreDefaultArgs: ['--disable-back-forward-cache'],
    })
  })
  afterAll(() => browser.close())

  describe.each([true, false])('with JavaScript: %s', (javaScriptEnabled) => {
    test('Back shows nothing private', async () => {
      const tab = await browser.newPage({ baseURL: site.origin, javaScriptEnabled })
      await tab.goto('/login')
      await tab.getByLabel('Email').fill('ada@site.test')
      await tab.getByLabel('Password').fill('long enough')
      await tab.keyboard.press('Enter')
      await tab.getByText('home').waitFor()
      for (const path of PRIVATE) expect(await (await tab.goto(path)).text()).toContain('Secret diary')
      await tab.goto('/logout')
      await tab.getByRole('button', { name: 'Sign out' }).click()
      await tab.getByText('You are signed out').waitFor()

      const history = await tab.context().newCDPSession(tab)
      const { entries } = await history.send('Page.getNavigationHistory')
      for (const path of PRIVATE.toReversed()) {
        const before = tab.url()
        await history.send('Page.navigateToHistoryEntry', { entryId: entries.find(({ url }) => url.endsWith(path)).id })
        await expect.poll(() => tab.url()).not.toBe(before)
        await tab.getByLabel('Password').waitFor()
        expect(new URL(tab.url()).pathname).toBe('/login')
      }
    })
  })
})
