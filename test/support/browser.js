import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { onTestFinished, vi } from 'vitest'
import { describeWith, findProgram } from './programs.js'
import { cleanUpLater } from './project.js'

export const CHROMIUM = {
  path: findProgram(['chromium', 'chromium-browser', 'google-chrome']),
  remedy: 'apt-get install chromium',
}
/** The same engine without the browser around it, which opens a tab in a third of the time. */
const HEADLESS_SHELL = findProgram(['chromium-headless-shell'])
export const describeInBrowser = describeWith(CHROMIUM)

let browser

/** A tab in a fresh profile. `page.problems` collects console errors and uncaught exceptions. */
export async function openTab(site, options) {
  if (!browser?.isConnected()) {
    browser = await chromium.launch({
      executablePath: HEADLESS_SHELL ?? CHROMIUM.path,
      args: ['--disable-gpu', '--disable-quic'],
    })
    cleanUpLater(() => browser.close())
  }
  const context = await browser.newContext({ baseURL: site.origin, ...options })
  onTestFinished(() => context.close())
  context.setDefaultTimeout(15_000)
  const page = await context.newPage()
  page.problems = []
  page.on(
    'console',
    (message) => message.type() === 'error' && page.problems.push(`${message.text()} ${message.location().url}`),
  )
  page.on('pageerror', (error) => page.problems.push(error.message))
  return page
}

export const styleOf = (page, selector, property) =>
  page
    .locator(selector)
    .first()
    .evaluate((element, name) => getComputedStyle(element)[name], property)

export async function accessibilityViolations(page) {
  await page.evaluate(axe.source)
  const { violations } = await page.evaluate(() => window.axe.run())
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(' | ')}`)
}

/** Lets the runtime's requests of one kind reach the server, and holds their replies until each is released. */
export async function holdReplies(page, kind) {
  const held = []
  await page.route('**', async (route) => {
    if (route.request().headers()['jifty-request'] !== kind) return route.fallback()
    const response = await route.fetch()
    held.push(() => route.fulfill({ response }))
  })
  const arrived = (index) => vi.waitUntil(() => held[index], { timeout: 15_000 })
  return { arrived, release: async (index) => (await arrived(index))() }
}
