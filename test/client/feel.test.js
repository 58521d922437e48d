import { expect, test } from 'vitest'
import { describeInBrowser } from '../support/browser.js'
import { servedBrowserApp } from '../support/browser-app.js'

/** What the page's status regions hold for a screen reader. */
async function spoken(tab) {
  const browser = await tab.context().newCDPSession(tab)
  const { nodes } = await browser.send('Accessibility.getFullAXTree')
  const status = nodes.filter(({ role }) => role?.value === 'status').flatMap(({ childIds }) => childIds)
  return nodes.filter(({ nodeId }) => status.includes(nodeId)).map(({ name }) => name?.value)
}

describeInBrowser('in the browser', () => {
  const { site, set, open } = servedBrowserApp()
  const topOf = (tab, selector) =>
    tab.locator(selector).evaluate((element) => Math.round(element.getBoundingClientRect().top))

  test('Enter on Next goes on and on, and each page is announced and seen from its top', async () => {
    const tab = await open('/pager')
    await tab.getByText('Next').focus()
    for (const page of [2, 3, 4]) {
      await tab.keyboard.press('Enter')
      await expect.poll(() => spoken(tab)).toEqual([expect.stringMatching(`^Page ${page}. Row ${page}.1`)])
      expect(await topOf(tab, '#region-pager')).toBe(0)
    }
  })

  test.each([
    ['/more', 'More (1)', 'More (2)'],
    ['/pager', 'Stay', 'Page 7'],
  ])('at %s, %s does not scroll and keeps the focus', async (path, link, text) => {
    const tab = await open(path)
    await tab.getByText(link).press('Enter')
    await tab.getByText(text).waitFor()
    expect([(await tab.evaluate(() => scrollY)) > 1000, await tab.locator('a:focus').count()]).toEqual([true, 1])
  })

  test('a form’s message is announced, and outlasts a push', async () => {
    const tab = await open('/notes')
    await tab.getByLabel('Text').fill('one')
    await tab.keyboard.press('Enter')
    await expect.poll(() => spoken(tab)).toEqual(['Added', 'Added'])
    await set({ notes: ['pushed'] })
    await site.request('/tick')
    await tab.getByText('pushed').waitFor()
    expect(await tab.locator('.notice').allTextContents()).toEqual(['Added'])
    await tab.keyboard.press('Enter')
    await expect.poll(() => tab.locator('.notice').allTextContents()).toEqual([expect.stringContaining('One thing')])
  })

  test('a link that preloads is asked for once, before it is pressed', async () => {
    const tab = await open('/pager')
    await tab.getByText('Last').hover()
    await expect.poll(async () => (await set({})).renders).toBe(2)
    expect(await tab.locator('h2').textContent()).toBe('Page 1')
    await tab.getByText('Last').evaluate((link) => link.click())
    await tab.getByText('Page 9').waitFor()
    expect([(await set({})).renders, new URL(tab.url()).search]).toEqual([2, '?pager.page=9'])
  })

  test.each([
    ['no-preference', true],
    ['reduce', false],
  ])(
    'a region refreshes on its timer, and outlasts a lost network; motion is %s',
    async (reducedMotion, isAnimated) => {
      const tab = await open('/clock', {}, { reducedMotion })
      await tab.evaluate(() => {
        const start = document.startViewTransition.bind(document)
        document.startViewTransition = (change) => Object.assign(window, { isAnimated: true }) && start(change)
      })
      await tab.route('**', (route) => route.abort(), { times: 1 })
      await set({ stamp: 'later' })
      await tab.getByText('later').waitFor()
      expect([await tab.evaluate(() => window.isAnimated === true), await tab.getByRole('alert').count()]).toEqual([
        isAnimated,
        0,
      ])
    },
  )

  test('an upload shows its progress', async () => {
    const tab = await open('/attach')
    await tab.evaluate(() =>
      document.addEventListener('jifty:progress', ({ detail }) =>
        queueMicrotask(() =>
          Object.assign(window, {
            last: [detail.loaded / detail.total, document.querySelector('form progress').value],
          }),
        ),
      ),
    )
    await tab
      .getByLabel('File')
      .setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.alloc(500_000, 'a') })
    await tab.getByRole('button', { name: 'Attach' }).click()
    await tab.getByText('Got 500000').waitFor()
    expect([await tab.evaluate(() => window.last), await tab.locator('progress').count()]).toEqual([[1, 1], 0])
  })

  test('the summary of errors goes by the labels, and shrinks as the fields are mended', async () => {
    const tab = await open('/order')
    const summary = () => expect.poll(() => tab.locator('.error-summary :is(p, li)').allTextContents())
    const both = ['2 things need your attention:', 'How many: Fill in this field.', 'Item: Fill in this field.']
    await tab.getByText('Send').click()
    await summary().toEqual(both)
    await tab.getByLabel('Item').fill('tea')
    await tab.getByLabel('How many').fill('x')
    await tab.keyboard.press('Tab')
    await summary().toEqual([
      'One thing needs your attention:',
      expect.stringContaining('How many: Enter a whole number'),
    ])
    await tab.getByLabel('How many').fill('1')
    await tab.keyboard.press('Tab')
    await summary().toEqual([])
    for (const label of ['How many', 'Item']) await tab.getByLabel(label).fill('')
    await tab.keyboard.press('Enter')
    await summary().toEqual(both)
  })
})
