import { expect, test } from 'vitest'
import { describeInBrowser } from '../support/browser.js'
import { servedBrowserApp } from '../support/browser-app.js'

describeInBrowser('typed text', () => {
  const { site, set, open } = servedBrowserApp()
  const elsewhere = (tab, path) => tab.context().request.get(path)
  async function openAs(user, path, options) {
    const tab = await open(`/as/${user}`, {}, options)
    await tab.goto(path)
    return tab
  }
  async function openGuarded() {
    const tab = await open('/as/ada')
    const caughtUp = tab
      .waitForEvent('websocket')
      .then((socket) => socket.waitForEvent('framereceived', ({ payload }) => payload.includes('update')))
    await Promise.all([caughtUp, tab.goto('/guarded')])
    return tab
  }

  test('stays when the visitor signs out in another tab, and is sent after they sign in again', async () => {
    const tab = await openGuarded()
    await tab.getByLabel('Text').fill('precious')
    await elsewhere(tab, '/logout')
    await tab.getByText('you may have been signed out').waitFor()
    await tab.getByLabel('Text').press('Enter')
    await tab.getByLabel('Name').fill('ada')
    await tab.keyboard.press('Enter')
    await expect.poll(() => tab.locator('#notes').allTextContents().catch(String)).toEqual(['ada: precious'])
  })

  test('stays, and the page is live again, once they have signed in elsewhere', async () => {
    const tab = await openGuarded()
    await tab.getByLabel('Text').fill('precious')
    await elsewhere(tab, '/logout')
    await tab.getByText('you may have been signed out').waitFor()
    await elsewhere(tab, '/as/ada')
    await set({ notes: ['later'] })
    await tab.getByText('Try again').click()
    await tab.getByText('later').waitFor()
    expect([await tab.getByLabel('Text').inputValue(), await tab.getByRole('alert').count()]).toEqual(['precious', 0])
  })

  test('is shown for copying when a push takes its form away', async () => {
    const tab = await open('/forms?keyed=1&notes=1', { rows: [1, 2] })
    await tab.getByLabel('Note').nth(1).fill('<precious>')
    await set({ rows: [3, 1] })
    await elsewhere(tab, '/tick')
    await tab.getByRole('alert').getByText('You wrote: <precious>').waitFor()
    await tab.getByRole('button', { name: 'Close' }).click()
    expect(await tab.getByRole('alert').count()).toBe(0)
  })

  test('a page with none leaves when its visitor signs out', async () => {
    const tab = await openGuarded()
    await elsewhere(tab, '/logout')
    await expect.poll(() => tab.url()).toContain('/login')
  })

  test('is given up for a link that needs another page only if the visitor agrees', async () => {
    const tab = await openGuarded()
    await tab.getByLabel('Text').fill('precious')
    await tab.context().clearCookies()
    await Promise.all([tab.waitForEvent('dialog').then((dialog) => dialog.dismiss()), tab.getByText('To b').click()])
    expect(await tab.getByLabel('Text').inputValue()).toBe('precious')
    tab.once('dialog', (dialog) => dialog.accept())
    await tab.getByText('To b').click()
    await expect.poll(() => tab.url()).toContain('/login')
  })

  test.each([
    ['/', true],
    ['/', false],
    ['/notes', true],
  ])('is not saved as another user until they confirm, at %s with JavaScript %s', async (path, javaScriptEnabled) => {
    const tab = await openAs('ada', path, { javaScriptEnabled })
    await tab.getByLabel('Text').fill('mine')
    await elsewhere(tab, '/as/bob')
    await tab.keyboard.press('Enter')
    await tab.getByText('You are now signed in as bob').waitFor()
    expect((await set({})).notes).toEqual([])
    await tab.getByLabel('Text').press('Enter')
    await expect.poll(async () => (await set({})).notes).toEqual(['bob: mine'])
  })

  test('stays when a link finds that its region’s token is out of date', async () => {
    const tab = await openAs('ada', '/pager')
    await tab.getByLabel('Draft').fill('precious')
    await elsewhere(tab, '/as/bob')
    await tab.getByText('Next').click()
    await tab.getByText('Page 2').waitFor()
    expect([await tab.getByLabel('Draft').inputValue(), tab.url()]).toEqual([
      'precious',
      `${site.origin}/pager?pager.page=2`,
    ])
  })

  test('stays when Back finds no network', async () => {
    const tab = await open('/pager')
    await tab.getByText('Next').click()
    await tab.getByText('Page 2').waitFor()
    await tab.getByLabel('Draft').fill('precious')
    await tab.context().setOffline(true)
    await tab.goBack()
    await tab.getByText('This page could not be brought up to date.').waitFor()
    await tab.context().setOffline(false)
    await tab.getByText('Try again').click()
    await tab.getByText('Page 1').waitFor()
    expect(await tab.getByLabel('Draft').inputValue()).toBe('precious')
  })

  test.each([
    ['no answer', (route) => route.abort()],
    ['a proxy’s error page', (route) => route.fulfill({ status: 502, contentType: 'text/html', body: 'Bad Gateway' })],
  ])('is saved once, and the page says so, if %s follows the post', async (_, fail) => {
    const tab = await open('/')
    await tab.route('**', (route) => (route.request().method() === 'GET' ? fail(route) : route.fallback()))
    await tab.getByLabel('Text').fill('only once')
    await tab.keyboard.press('Enter')
    await tab.getByText('That was sent, but this page could not be brought up to date.').waitFor()
    await tab.unroute('**')
    await tab.getByText('Try again').click()
    await expect
      .poll(() => tab.locator('p', { hasText: /only once|up to date/ }).allTextContents())
      .toEqual(['only once'])
  })
})
