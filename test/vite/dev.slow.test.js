import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { describeInBrowser, openTab, styleOf } from '../support/browser.js'
import { exec, launch, Project, REPO, SLOW, served } from '../support/project.js'

const COUNTER = `import { useState } from 'preact/hooks'
  export default function Counter() { const [count, setCount] = useState(0); return <button onClick={() => setCount(count + 1)}>{count}</button> }`
const page = (text, more = '') => `${more}\nexport default () => <p id="out">${text}</p>`
const layout = (text) => `
  import { Layout } from 'jifty-ts'
  export default class extends Layout { renderSalutation() { return <b id="hello">${text}</b> } }`
const rules = (text) =>
  `import { before, dispatcher } from 'jifty-ts'; export default dispatcher(before('', (ctx) => void ctx.navigation.add('${text}', '/')))`

describeInBrowser('an open tab follows edits with no restart', () => {
  const site = served('dev', { 'src/pages/index.tsx': page('home'), 'src/islands/counter.tsx': COUNTER })

  async function open(path) {
    const tab = await openTab(site)
    const connected = () => tab.waitForEvent('console', (message) => message.text().includes('[vite] connected'))
    await Promise.all([connected(), tab.goto(path)])
    const shows = (selector) => expect.poll(() => tab.locator(selector).allTextContents())
    const edit = (files) => site.project.write(files)
    return { tab, shows, edit }
  }

  test('a page is added, edited and deleted', async () => {
    const { shows, edit } = await open('/new/page')
    await edit({ 'src/pages/new/page.tsx': page('added') })
    await shows('#out').toEqual(['added'])
    await edit({ 'src/pages/new/page.tsx': page('edited') })
    await shows('#out').toEqual(['edited'])
    await edit({ 'src/pages/new/page.tsx': null })
    await shows('h1').toEqual(['Page not found'])
  })

  test.each([
    ['src/layouts/default.tsx', layout, '#hello'],
    ['src/dispatcher.ts', rules, '#navigation a'],
  ])('%s is added, edited and deleted', async (file, source, selector) => {
    const { shows, edit } = await open('/')
    for (const text of ['added', 'edited', null]) {
      await edit({ [file]: text && source(text) })
      await shows(selector).toEqual(text ? [text] : [])
    }
  })

  test('a stylesheet is added, swapped in place and deleted', async () => {
    const { tab, edit } = await open('/styled')
    const color = () => expect.poll(() => styleOf(tab, '#out', 'color').catch(String))
    await edit({ 'src/a.css': 'p { color: rgb(1, 1, 1) }', 'src/pages/styled.tsx': page('x', "import '../a.css'") })
    await color().toBe('rgb(1, 1, 1)')
    await tab.waitForLoadState('networkidle')
    await tab.evaluate(() => Object.assign(window, { kept: true }))
    site.project.write({ 'src/a.css': 'p { color: rgb(2, 2, 2) }' })
    await color().toBe('rgb(2, 2, 2)')
    expect(await tab.evaluate(() => window.kept)).toBe(true)
    await edit({ 'src/pages/styled.tsx': page('x'), 'src/a.css': null })
    await color().toBe('rgb(31, 35, 41)')
  })

  test.each([
    ['src/pages/index.tsx', page('home')],
    ['src/dispatcher.ts', rules('fine')],
  ])('a syntax error in %s shows on top of the page, and mending it recovers', async (file, mended) => {
    const { tab, shows, edit } = await open('/')
    await edit({ [file]: 'export default (() => {' })
    await expect.poll(() => tab.locator('dialog:modal').textContent()).toContain(file)
    const loadedMeanwhile = await open('/')
    await expect.poll(() => loadedMeanwhile.tab.locator('vite-error-overlay .window').textContent()).toContain(file)
    await edit({ [file]: mended })
    await shows('#out, dialog').toEqual(['home'])
    await loadedMeanwhile.shows('#out, vite-error-overlay').toEqual(['home'])
  })

  test('typed text and an island’s state outlast edits, broken ones too', async () => {
    const form = (label) => ({
      'src/pages/form.tsx': `import { Field, Form } from 'jifty-ts'
        import Counter from '../islands/counter'
        export default () => <><Counter /><Form action="Say"><Field name="text" label="${label}" /></Form></>`,
    })
    site.project.write({
      ...form('Before'),
      'src/actions/say.ts': `import { action, field } from 'jifty-ts'
        export const Say = action('Say', { fields: { text: field.text() }, authorize: () => true, run() {} })`,
    })
    await expect.poll(async () => (await site.request('/form')).status).toBe(200)
    const { tab, shows, edit } = await open('/form')
    await tab.locator('[data-hydrated] button').click()
    await tab.getByLabel('Before').fill('typed')
    await edit(form('"'))
    await tab.locator('dialog:modal').waitFor()
    await edit(form('After'))
    await shows('button, label').toEqual(['1', 'After'])
    expect(await tab.locator(':focus').inputValue()).toBe('typed')
  })

  test('an import that is missing recovers when the file is created', async () => {
    site.project.write({ 'src/pages/needs.tsx': page('{word}', "import { word } from '../word'") })
    await expect.poll(async () => (await site.request('/needs')).status).toBe(500)
    const { shows, edit } = await open('/needs')
    await edit({ 'src/word.ts': "export const word = 'found'" })
    await shows('#out').toEqual(['found'])
  })
})

describe('plain Vite', SLOW, () => {
  const vite = join(REPO, 'node_modules/vite/bin/vite.js')
  const project = Project.create({ 'src/pages/index.tsx': page('home') })

  test('vite --port serves the app', async () => {
    const site = await launch([vite, '--port', '0', '--host', '127.0.0.1'], project.root)
    expect(await site.text('/')).toContain('<p id="out">home</p>')
  })

  test('vite build makes what jifty start serves, and leaves no + file behind', async () => {
    expect(await exec(process.execPath, [vite, 'build'], project.root)).toMatchObject({ code: 0 })
    expect(await (await project.run('start')).text('/')).toContain('<p id="out">home</p>')
    expect(existsSync(project.path('jifty-build'))).toBe(false)
  })
})
