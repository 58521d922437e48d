// Playwright needs a Firefox of its own making. Puppeteer drives the one that people install.
import puppeteer from 'puppeteer-core'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { servedBrowserApp } from '../support/browser-app.js'
import { describeWith, findProgram } from '../support/programs.js'

const FIREFOX = { path: findProgram(['firefox-esr', 'firefox']), remedy: 'apt-get install firefox-esr' }

describeWith(FIREFOX)('in Firefox', () => {
  const { site, set } = servedBrowserApp()
  let browser
  beforeAll(async () => {
    browser = await puppeteer.launch({ browser: 'firefox', executablePath: FIREFOX.path })
  })
  afterAll(() => browser?.close())
  async function open(path, state) {
    await set({ rows: [], notes: [], ...state })
    const tab = await browser.newPage()
    onTestFinished(() => tab.close())
    await tab.goto(site.origin + path)
    await tab.evaluate(() => {
      window.isSameDocument = true
    })
    return tab
  }
  const shows = (tab, selector) =>
    expect.poll(() => tab.$$eval(selector, (all) => all.map((element) => element.value ?? element.textContent)))
  const stayed = (tab) => tab.evaluate(() => window.isSameDocument)

  test('a form fails, is mended and changes the title', async () => {
    const tab = await open('/')
    await tab.type('#Add-text', '\n')
    await shows(tab, '.error-summary a').toEqual(['Text: Fill in this field.'])
    await tab.type('#Add-text', 'one\n')
    await shows(tab, 'h1, .notice, #Add-text').toEqual(['1 notes', 'Added', ''])
    expect(await stayed(tab)).toBe(true)
  })

  test('a region is paged by keyboard, and Back returns', async () => {
    const tab = await open('/pager')
    await tab.focus('nav a')
    for (const page of [2, 3]) {
      await tab.keyboard.press('Enter')
      await shows(tab, 'h2').toEqual([`Page ${page}`])
    }
    await tab.evaluate(() => history.back())
    await shows(tab, 'h2').toEqual(['Page 2'])
    expect(await stayed(tab)).toBe(true)
  })

  test('a push reorders the rows around one that is being typed in', async () => {
    const tab = await open('/forms?keyed=1&notes=1', { rows: [1, 2] })
    await tab.type('li:last-child [type=text]', 'ty')
    await set({ rows: [2, 3, 1] })
    await site.request('/tick')
    await shows(tab, 'b').toEqual(['2', '3', '1'])
    await tab.keyboard.type('ped')
    await shows(tab, '[type=text]').toEqual(['typed', '', ''])
  })

  test('an island keeps its state as its row moves', async () => {
    const tab = await open('/rows', { list: 'a key on a component', rows: [1, 2] })
    await tab.locator('li:first-child [data-hydrated] .tally').click()
    await set({ rows: [2, 1] })
    await tab.evaluate(() => Jifty.update({ fragments: [{ region: 'it' }] }))
    await shows(tab, 'jifty-island').toEqual(['0', '1'])
  })

  test('a region brings its title and its scripts', async () => {
    const tab = await open('/')
    await tab.locator('::-p-text(Open chart)').click()
    await shows(tab, 'html[data-module][data-inline] h1').toEqual(['Chart'])
  })

  test('a file is uploaded', async () => {
    const tab = await open('/attach')
    await (await tab.$('[type=file]')).uploadFile(site.project.path('public/theme.css'))
    await tab.click('[type=submit]')
    await shows(tab, '.notice').toEqual(['Got 26'])
  })
})
