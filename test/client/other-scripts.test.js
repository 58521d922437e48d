import { expect, test } from 'vitest'
import { describeInBrowser } from '../support/browser.js'
import { servedBrowserApp } from '../support/browser-app.js'

describeInBrowser('an update', () => {
  const { site, set, open } = servedBrowserApp()
  async function add(tab, text) {
    await tab.getByLabel('Text').fill(text)
    await tab.keyboard.press('Enter')
  }

  test('keeps what scripts have added, and changes what the server has changed', async () => {
    const tab = await open('/widgets')
    await tab.getByText('Toast').waitFor()
    for (const [index, note] of ['one', 'two'].entries()) {
      await add(tab, note)
      await tab.locator(`#count.n${index + 1}`).waitFor()
    }
    const markup = (selector) => tab.locator(selector).evaluateAll((all) => all.map(({ outerHTML }) => outerHTML))
    expect(await markup('#chart, #spinner, #count, #kept, .wrapper, x-clock, x-early, .scripted > .toast')).toEqual([
      '<div id="chart"><canvas></canvas></div>',
      '<div id="spinner"><output>drawn</output></div>',
      '<p id="count" class="seen n2">2</p>',
      '<p id="kept" data-keep="true" title="0">ours</p>',
      '<div class="wrapper"><p id="wrapped">2</p></div>',
      '<x-clock><i>noon</i></x-clock>',
      '<x-early><i>early</i></x-early>',
      '<aside class="toast">Toast</aside>',
    ])
    await expect.poll(() => markup('form button')).toEqual(['<button type="submit">Add</button>'])
    expect(tab.problems).toEqual([])
  })

  test('leaves closed what the visitor has closed', async () => {
    const tab = await open('/notes')
    await tab.getByText('Help').click()
    await set({ notes: ['pushed'] })
    await site.request('/tick')
    await tab.getByText('pushed').waitFor()
    expect(await tab.locator('details[open]').count()).toBe(0)
  })

  test('keeps a dialog open while its form fails, and closes it when that succeeds', async () => {
    const tab = await open('/dialog')
    await tab.locator('dialog').evaluate((dialog) => dialog.showModal())
    await add(tab, '')
    await tab.locator('dialog:modal .error-summary').waitFor()
    await add(tab, 'one')
    await tab.locator('#notes', { hasText: 'one' }).waitFor()
    expect(await tab.locator('dialog[open], :modal').count()).toBe(0)
  })

  test('tells scripts before and after, and can be prevented', async () => {
    const tab = await open('/rows', { list: 'a link', rows: [1] })
    await tab.evaluate(() => {
      window.heard = []
      for (const type of ['jifty:before-update', 'jifty:update'])
        document.addEventListener(type, (event) => {
          heard.push(`${type} ${event.target.id} ${event.target.querySelector('b').textContent}`)
          if (window.isFrozen) event.preventDefault()
        })
    })
    await tab.become({ rows: [2] })
    await tab.evaluate(() => Object.assign(window, { isFrozen: true }))
    await tab.become({ rows: [3] })
    expect([await tab.evaluate(() => heard), await tab.locator('b').textContent()]).toEqual([
      ['jifty:before-update region-it 1', 'jifty:update region-it 2', 'jifty:before-update region-it 2'],
      '2',
    ])
  })
})
