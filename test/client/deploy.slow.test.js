import { expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { Project } from '../support/project.js'

const island = (name, more = '') => `import { useState } from 'preact/hooks'
  import * as preact from 'preact'
  export default function Counter() { const [count, setCount] = useState(0); ${more}
    return <button onClick={() => setCount(count + 1)}>${name} {count}</button> }`

describeInBrowser('a page that is open across a deploy', () => {
  test('keeps its text, and starts an island that has changed along with its Preact', async () => {
    const project = Project.create({
      'src/islands/counter.tsx': island('old'),
      'src/actions/say.ts': `import { action, field } from 'jifty-ts'
        export const Say = action('Say', { fields: { text: field.text() }, authorize: () => true, run: ({ text }) => ({ message: 'Said ' + text }) })`,
      'src/regions/box.tsx': `import { RegionLink, region } from 'jifty-ts'
        import Counter from '../islands/counter'
        export default region({}, () => <><Counter /><RegionLink>Refresh</RegionLink></>)`,
      'src/pages/index.tsx': `import { Form } from 'jifty-ts'
        import Box from '../regions/box'
        export default () => <><Box /><Form action="Say" /></>`,
    })
    const first = await project.serve('built')
    const tab = await openTab(first)
    await tab.goto('/')
    await tab.locator('[data-hydrated] button').click()
    await tab.getByLabel('Text').fill('precious')

    await first.stop()
    // Using more of it makes another chunk of Preact, with a state of its own.
    project.write({ 'src/islands/counter.tsx': island('new', 'globalThis.made = preact.createContext()') })
    await project.buildByCommand()
    await project.run('start', {}, ['--port', new URL(first.origin).port])
    await tab.getByText('Refresh').click()
    await tab.locator('[data-hydrated] button', { hasText: 'new 0' }).click()
    await tab.getByLabel('Text').press('Enter')
    await tab.getByText('Said precious').waitFor()
    expect([await tab.locator('jifty-island').textContent(), tab.problems]).toEqual(['new 1', []])
    expect(await tab.locator('script[src]').count()).toBe(3)
  })
})
