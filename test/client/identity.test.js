import fc from 'fast-check'
import { expect, test } from 'vitest'
import { describeInBrowser } from '../support/browser.js'
import { servedBrowserApp } from '../support/browser-app.js'
import { fuzz } from '../support/fuzz.js'

const ROWS = fc.shuffledSubarray([1, 2, 3, 4, 5], { minLength: 1 })

/** Runs in the page: works on one row of a list, has the list change, and tells what each row then holds. */
async function useRowAndChange({ before, after, own, stamp }) {
  const become = async (state) => {
    await fetch(`/set?json=${JSON.stringify(state)}`)
    await Jifty.update({ fragments: [{ region: 'it' }] })
  }
  await become({ rows: [] })
  await become({ rows: before })
  while (document.querySelector('jifty-island:not([data-hydrated])')) await new Promise(setTimeout)
  const idOf = (row) => Number(row?.querySelector('b').textContent)
  const partsOf = (row) => ['[name=loose]', '[name=tick]', 'details', '.tally'].map((part) => row.querySelector(part))
  const [text, tick, details, tally] = partsOf([...document.querySelectorAll('.row')].find((row) => idOf(row) === own))
  Object.assign(text, { value: 'typed' }).focus()
  for (const clicked of [tick, details.firstChild, tally]) clicked.click()
  await become({ rows: after, stamp })
  const rows = [...document.querySelectorAll('.row')].map((row) => {
    const [text, tick, details, tally] = partsOf(row)
    return [idOf(row), [text.value, tick.checked, details.open, tally.textContent, text.matches(':focus')]]
  })
  return {
    rows: Object.fromEntries(rows),
    order: rows.map(([id]) => id),
    isInRegion: Jifty.$('region-it').matches(':focus-within'),
  }
}

describeInBrowser('what a visitor did stays with its record', () => {
  const { site, set, open } = servedBrowserApp()
  const focusedRow = (tab) => tab.evaluate(() => document.activeElement.closest('li')?.firstChild.textContent)

  test('in rows that are known by a key, a form, a link, a region or an island', async () => {
    const tab = await open('/rows')
    const keyed = ['an element', 'a component', 'several elements'].map((holder) => `a key on ${holder}`)
    const unkeyed = ['a bound form', 'a link', 'a region', 'an island']
    for (const list of [...keyed, 'a key in a table with no tbody', 'keys in nested lists', ...unkeyed]) {
      await set({ list })
      await fuzz(8, ROWS, ROWS, fc.nat(), fc.nat(1), async (before, after, index, stamp) => {
        const own = before[index % before.length]
        const { rows, order, isInRegion } = await tab.evaluate(useRowAndChange, { before, after, own, stamp })
        const holding = (id) => (id === own ? ['typed', true, true, '1', true] : ['', false, false, '0', false])
        expect([rows, isInRegion], list).toEqual([Object.fromEntries(after.map((id) => [id, holding(id)])), true])
        if (!list.includes('nested')) expect(order).toEqual(after)
      })
    }
    expect(tab.problems).toEqual([])
  })

  test('a morph of any markup into any other gives just that other', async () => {
    const tab = await open('/markup')
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom('a', 'b'),
        fc.record({
          tag: fc.constantFrom('div', 'section', 'article', 'x-y'),
          props: fc.record(
            { id: fc.constantFrom('', '', 'p', 'q', 'r'), key: fc.nat(2), class: fc.constantFrom('c', 'c d') },
            { requiredKeys: ['id'] },
          ),
          children: fc.array(tie('node'), { maxLength: 3 }),
        }),
      ),
    }))
    await fuzz(100, fc.array(node, { maxLength: 4 }), async (tree) => {
      const [shown, wanted] = await tab.evaluate(async (json) => {
        await fetch(`/set?json=${json}`)
        await Jifty.update({ fragments: [{ region: 'it' }] })
        const page = new DOMParser().parseFromString(
          (await (await fetch('')).text()).replace(/<!--.*?-->/g, ''),
          'text/html',
        )
        const describe = (node) =>
          node.data ?? [node.localName, node.id, node.className, [...node.childNodes].map(describe)]
        return [document, page].map((root) => describe(root.getElementById('region-it')))
      }, JSON.stringify({ tree }))
      expect(shown).toEqual(wanted)
    })
  })

  test.each(['/forms', '/forms?keyed=1'])(
    'Enter sends the same form after a push has put a row above it, at %s',
    async (path) => {
      const tab = await open(path, { rows: [1, 2] })
      await tab.getByText('Remove 2').focus()
      await set({ rows: [3, 1, 2] })
      await site.request('/tick')
      await tab.getByText('Remove 3').waitFor()
      await tab.keyboard.press('Enter')
      await expect.poll(() => tab.locator('b').allTextContents()).toEqual(['3', '1'])
      expect([await focusedRow(tab), tab.problems]).toEqual([undefined, []])
    },
  )

  test('the row that takes the place of a deleted one does not get the focus', async () => {
    const tab = await open('/forms', { rows: [1, 2], next: [3] })
    await tab.getByText('Remove 2').press('Enter')
    await tab.getByText('Remove 3').waitFor()
    expect(await tab.evaluate(() => document.activeElement.localName)).toBe('ul')
  })

  test.each([
    ['/forms?notes=1', (id) => `li:has-text("Remove ${id}") [type=text]`],
    ['/sheet', (id) => `label:text("Note ${id}") + input`],
  ])('a bound field keeps its text and focus however rows come, go and move, at %s', async (path, fieldOf) => {
    const tab = await open(path)
    await fuzz(10, ROWS, ROWS, fc.nat(), async (before, after, index) => {
      const own = before[index % before.length]
      await tab.become({ rows: [] })
      await tab.become({ rows: before })
      await tab.locator(fieldOf(own)).fill('typed')
      await tab.become({ rows: after })
      const shown = await tab
        .locator('[type=text]')
        .evaluateAll((all) => all.map((input) => [input.value, input.matches(':focus')]))
      expect(shown).toEqual(after.map((id) => (id === own ? ['typed', true] : ['', false])))
    })
  })

  test.each([
    ['Do', 'Undo'],
    ['Follow', 'Unfollow'],
  ])('the focus stays when %s comes back as %s', async (on, off) => {
    const tab = await open('/forms', { rows: [1] })
    await tab.getByText(on, { exact: true }).focus()
    for (const label of [off, on]) {
      await tab.keyboard.press('Enter')
      await expect.poll(() => tab.locator('button:focus:not([aria-disabled])').allTextContents()).toEqual([label])
    }
  })

  test('keys are sent only in a page that can be morphed, and never as they were written', async () => {
    const [plain, withForm] = [await site.text('/keys'), await site.text('/keys?form=1')]
    expect(plain).not.toContain('<!--')
    expect(withForm).toMatch(
      /<ul><!--\[_\w+--><li>row<\/li><!--]--><!--\[2--><li>row<\/li><!--]--><\/ul><textarea>text</,
    )
  })
})
