import { expect, test } from 'vitest'
import { describeInBrowser } from '../support/browser.js'
import { servedBrowserApp } from '../support/browser-app.js'

const click = (text) => (tab) => tab.getByText(text, { exact: true }).click()
const send = (label, text) => async (tab) => {
  await tab.getByLabel(label).fill(text)
  await tab.keyboard.press('Enter')
}
const add = (text) => send('Text', text)
const back = (tab) => tab.goBack()
const forward = (tab) => tab.goForward()
const travels = (step) => step === back || step === forward
const to = (url) => `/?to=${encodeURIComponent(url)}`

/** Each flow is a path, and steps with a text that the page then shows. */
const FLOWS = {
  'a form that changes the head': ['/', [add('one'), '1 notes']],
  'a form that fails, and is mended': ['/', [add(''), 'One thing'], [add('one'), '1 notes']],
  'a redirect to an anchor in the page': [to('#note-:id'), [add('one'), '1 notes']],
  'a redirect to another state, Back and Forward': [
    to('/?view=done'),
    [add('one'), 'done'],
    [back, '1 notes'],
    [forward, 'done'],
  ],
  'a redirect to another page': [to('/other'), [add('one'), 'Other']],
  'a form in a page with an anchor': ['/#content', [add('one'), '1 notes']],
  'a form in a region': ['/notes', [add('one'), 'Added']],
  'a link after a message': ['/#content', [click('To b'), 'Tab b'], [add('one'), 'Added'], [click('Hide'), '1 notes']],
  'a link, a search and Back': [
    '/',
    [click('To b'), 'Tab b'],
    [send('Search', 'x&y'), 'x&y'],
    [back, 'Tab b'],
    [back, 'Tab a'],
  ],
  'a tangent from a later state': [
    '/',
    [click('To b'), 'Tab b'],
    [click('Detour'), 'Other'],
    [click('Return'), 'Tab b'],
  ],
  'a region that changes the head, and its end': ['/', [click('Open chart'), 'The chart'], [click('Close'), 'Tab a']],
  'a GET form from a later state': ['/find', [click('To b'), 'Tab b'], [send('Word', 'x'), 'Found']],
  'an action that answers with JSON': ['/file', [add('json'), '<b>']],
  'an action that redirects through Express': ['/file', [add('express'), 'Other']],
}

/** After Back or Forward a browser shows a stored page, with its message, and refills the fields as it sees fit. */
function outcome(hasTravelled) {
  const tags = document.querySelectorAll('head meta[name=description], head link[href="/theme.css"]')
  return {
    url: location.href.replace(/(J%3AC=)[\w-]+/, '$1'),
    title: document.title,
    head: [...tags].map((tag) => tag.outerHTML).sort(),
    target: document.querySelector(':target')?.id,
    // biome-ignore lint/performance/useDomNodeTextContent: what a visitor sees
    text: (document.querySelector('main, pre')?.innerText ?? '').replace(
      hasTravelled ? /\s+(Added\s+)?/g : /\s+/g,
      ' ',
    ),
    fields: hasTravelled || [...document.querySelectorAll('input:not([type=hidden])')].map(({ value }) => value),
  }
}

describeInBrowser('with JavaScript and without', () => {
  const { open } = servedBrowserApp()

  test.each(Object.keys(FLOWS))('%s ends alike', async (name) => {
    const [path, ...steps] = FLOWS[name]
    const outcomes = []
    const plain = await open(path, {}, { javaScriptEnabled: false })
    for (const [step, text] of steps) {
      await step(plain)
      await plain.getByText(text).first().waitFor()
      await plain.waitForLoadState()
      outcomes.push(await plain.evaluate(outcome, travels(step)))
    }
    const live = await open(path)
    for (const [index, [step]] of steps.entries()) {
      await step(live)
      await expect
        .poll(() => live.evaluate(outcome, travels(step)).catch(String), { message: `step ${index + 1}` })
        .toEqual(outcomes[index])
    }
  })

  test.each([true, false])('a file is saved under its own name, JavaScript %s', async (javaScriptEnabled) => {
    const tab = await open('/file', {}, { javaScriptEnabled })
    for (const name of ['отчёт 1+1.csv', 'a;b.csv']) {
      const [download] = await Promise.all([tab.waitForEvent('download'), add(name)(tab)])
      expect(download.suggestedFilename()).toBe(name)
      await tab.locator('form:not([aria-busy])').waitFor()
    }
  })

  const ran = (tab) => expect.poll(() => tab.evaluate(() => ({ ...document.documentElement.dataset })))

  test('a script that a form brings into the head runs', async () => {
    const tab = await open('/')
    await add('one')(tab)
    await ran(tab).toEqual({ module: 'ran' })
  })

  test.each([
    ['swapped in', '/', click('Open chart')],
    ['lazy', '/lazy', () => undefined],
  ])('a region that is %s brings its scripts, its styles and its title', async (_, path, step) => {
    const tab = await open(path)
    await step(tab)
    await ran(tab).toEqual({ module: 'ran', inline: 'ran' })
    await expect.poll(() => tab.title()).toBe('Chart – Site')
    const heading = await tab.locator('h1').evaluate((h1) => [h1.textContent, getComputedStyle(h1).color])
    expect([heading, tab.problems]).toEqual([['Chart', 'rgb(9, 8, 7)'], []])
  })
})
