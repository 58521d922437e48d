import { describe, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { served } from '../support/project.js'

const APP = {
  'src/actions/notes.ts': `import { action, field } from 'jifty-ts'
    export const notes = []
    const open = { authorize: () => true, fields: { text: field.text() } }
    export const Add = action('Add', { ...open, run: ({ text }) => ({ content: { id: notes.push(text) } }) })
    export const Fetch = action('Fetch', { ...open, run({ text }, ctx) { ctx.res.attachment(text); ctx.text('a,b') } })`,
  'src/pages/index.tsx': `import { Form } from 'jifty-ts'
    import { Add, notes } from '../actions/notes'
    export default ({ ctx }) => <><output>{ctx.get('view')}</output><Form action={Add} redirect={ctx.get('to')} />
      <div style={{ height: 3000 }} />{notes.map((note, index) => <p id={'note-' + (index + 1)}>{note}</p>)}</>`,
  'src/pages/file.tsx': `import { Form } from 'jifty-ts'
    import { Fetch } from '../actions/notes'
    export default () => <Form action={Fetch} />`,
}

describeInBrowser('a form', () => {
  const site = served('built', APP)
  async function fill(path, text, options) {
    const tab = await openTab(site, options)
    await tab.goto(path)
    await tab.getByLabel('Text').fill(text)
    return tab
  }
  const to = (url) => `/?to=${encodeURIComponent(url)}`

  describe.each([true, false])('JavaScript %s', (javaScriptEnabled) => {
    test('that redirects to an anchor on its own page shows the new record there', async () => {
      const tab = await fill(to('#note-:id'), `new ${javaScriptEnabled}`, { javaScriptEnabled })
      await tab.keyboard.press('Enter')
      await expect
        .poll(() => tab.locator(':target').allTextContents().catch(String))
        .toEqual([`new ${javaScriptEnabled}`])
      expect(await tab.evaluate(() => scrollY)).toBeGreaterThan(2000)
    })

    test('that redirects to another state of its page can be gone Back from', async () => {
      const tab = await fill(to('/?view=done'), 'text', { javaScriptEnabled })
      await tab.keyboard.press('Enter')
      await tab.locator('output', { hasText: 'done' }).waitFor()
      await tab.goBack()
      await expect.poll(() => tab.locator('output').textContent()).toBe('')
    })

    test.each(['отчёт 1+1.csv', 'a;b.csv'])('that sends the file %s saves it under that name', async (name) => {
      const tab = await fill('/file', name, { javaScriptEnabled })
      const [download] = await Promise.all([tab.waitForEvent('download'), tab.keyboard.press('Enter')])
      expect(download.suggestedFilename()).toBe(name)
    })
  })

  test('that was saved says so if the page then cannot be fetched, and is not sent again', async () => {
    const tab = await fill('/', 'only once')
    await tab.route('**', (route) => (route.request().method() === 'GET' ? route.abort() : route.fallback()))
    await tab.keyboard.press('Enter')
    await tab.getByText('That was sent, but this page could not be brought up to date.').waitFor()
    await tab.unroute('**')
    await tab.getByText('Try again').click()
    await expect
      .poll(() => tab.locator('p', { hasText: /only once|up to date/ }).allTextContents())
      .toEqual(['only once'])
  })
})
