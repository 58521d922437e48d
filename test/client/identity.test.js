import fc from 'fast-check'
import { expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { fuzz } from '../support/fuzz.js'
import { served } from '../support/project.js'

const APP = {
  'src/actions/rows.ts': `import { action, field } from 'jifty-ts'
    export const state = { rows: [], done: false }
    const fields = { id: field.integer(), done: field.boolean(), note: field.text() }
    export const Remove = action('Remove', { fields, authorize: () => true, run({ id }) { state.rows = state.rows.filter((row) => row !== id) } })
    export const Toggle = action('Toggle', { fields, authorize: () => true, run({ done }) { state.done = done } })`,
  'src/regions/rows.tsx': `import { Field, Form, region, Submit } from 'jifty-ts'
    import { Remove, state, Toggle } from '../actions/rows'
    export default region({}, ({ ctx }) => <>
      <ul>{state.rows.map((id) => <li><b>{id}</b><Form action={Remove} bind={{ id }}>
        {ctx.get('notes') && <Field name="note" />}<Submit>Remove {id}</Submit></Form></li>)}</ul>
      <Form action={Toggle} bind={{ done: !state.done }}><Submit>{state.done ? 'Undo' : 'Do'}</Submit></Form></>)`,
  'src/pages/index.tsx': 'import Rows from \'../regions/rows\'\nexport default () => <Rows regionName="rows" />',
  'src/dispatcher.ts': `import { dispatcher, on } from 'jifty-ts'
    import { state } from './actions/rows'
    export default dispatcher(on('/set', (ctx) => ctx.json((state.rows = ctx.getAll('row').map(Number)))))`,
}

describeInBrowser('a form that is bound to a record', () => {
  const site = served('built', APP)
  const set = (rows) => site.request(`/set?${rows.map((row) => `row=${row}`).join('&')}`)
  async function open(path, rows) {
    await set(rows)
    const tab = await openTab(site)
    await tab.goto(path)
    tab.become = async (next) => {
      await set(next)
      await tab.evaluate(() => Jifty.update({ fragments: [{ region: 'rows' }] }))
    }
    tab.focused = () => tab.evaluate(() => document.activeElement.closest('li')?.firstChild.textContent)
    return tab
  }

  test('is the one that Enter sends, after a row has come in above it', async () => {
    const tab = await open('/', [1, 2])
    await tab.getByText('Remove 2').focus()
    await tab.become([3, 1, 2])
    await tab.keyboard.press('Enter')
    await expect.poll(() => tab.locator('b').allTextContents()).toEqual(['3', '1'])
    expect([await tab.focused(), await tab.locator('form[id]').count(), tab.problems]).toEqual([undefined, 0, []])
  })

  test.each(['/', '/?notes=1'])('keeps its focus and text however rows come, go and move, at %s', async (path) => {
    const tab = await open(path, [])
    const rows = fc.shuffledSubarray([1, 2, 3, 4, 5], { minLength: 1 })
    await fuzz(20, rows, rows, fc.nat(), async (before, after, index) => {
      const own = before[index % before.length]
      await tab.become([])
      await tab.become(before)
      const control = tab
        .locator('li', { hasText: `Remove ${own}` })
        .locator('[type=text], button')
        .first()
      await (path === '/' ? control.focus() : control.fill('typed'))
      await tab.become(after)
      const shown = await tab
        .locator('li')
        .evaluateAll((all) =>
          all.map((li) => [li.textContent.match(/\d/g).join(), li.querySelector('[type=text]')?.value ?? '']),
        )
      expect(shown).toEqual(after.map((row) => [`${row},${row}`, row === own && path !== '/' ? 'typed' : '']))
      expect(await tab.focused()).toBe(after.includes(own) ? String(own) : undefined)
    })
  })

  test('keeps the focus when it comes back as its own opposite', async () => {
    const tab = await open('/', [1])
    await tab.getByText('Do', { exact: true }).focus()
    for (const label of ['Undo', 'Do']) {
      await tab.keyboard.press('Enter')
      await expect.poll(() => tab.locator('button:focus:not([aria-disabled])').allTextContents()).toEqual([label])
    }
  })
})
