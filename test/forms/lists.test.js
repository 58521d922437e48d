import { Validator } from '@seriousme/openapi-schema-validator'
import { describe, expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { select, texts } from '../support/html.js'
import { ORDERS_APP } from '../support/orders-app.js'
import { served } from '../support/project.js'
import { callApi } from '../support/rest.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const TEA = { item: 'TEA', price: 250, gift: false }

describeInBrowser('a list in a form', () => {
  const site = served('built', ORDERS_APP)
  const row = (tab, number) => tab.getByRole('group', { name: `Lines ${number}`, exact: true })
  const items = (tab) => tab.getByLabel('Item').evaluateAll((inputs) => inputs.map(({ value }) => value))
  const saved = async (tab) => JSON.parse(await tab.locator('.notice[role=status]').first().textContent())
  async function fill(tab, number, item, price) {
    if (number > 1) await tab.getByRole('button', { name: 'Add to Lines' }).click()
    await row(tab, number).getByLabel('Item').fill(item)
    await row(tab, number).getByLabel('Price').fill(price)
  }

  describe.each([true, false])('with JavaScript %s', (javaScriptEnabled) => {
    async function open(path) {
      const tab = await openTab(site, { javaScriptEnabled })
      await tab.goto(path)
      return tab
    }

    test('rows are added, moved and removed with their text, and Enter sends the form', async () => {
      const tab = await open('/')
      await fill(tab, 1, 'A', '£1,200.50')
      await fill(tab, 2, 'B', '2')
      await row(tab, 2).getByLabel('Gift').check()
      await fill(tab, 3, 'C', '3')
      await tab.getByText('3 is the most.').waitFor()
      await tab.getByRole('button', { name: 'Move Lines 2 up' }).click()
      await expect.poll(() => items(tab).catch(String)).toEqual(['B', 'A', 'C'])
      await tab.getByRole('button', { name: 'Remove Lines 3' }).click()
      await expect.poll(() => items(tab).catch(String)).toEqual(['B', 'A'])
      await row(tab, 1).getByLabel('Item').press('Enter')
      expect(await saved(tab)).toEqual({
        lines: [
          { item: 'B', price: 200, gift: true },
          { item: 'A', price: 120050, gift: false },
        ],
        address: null,
      })
      expect([await items(tab), tab.problems]).toEqual([[''], []])
    })

    test('an error stands on its own row, also below a blank one', async () => {
      const tab = await open('/')
      await fill(tab, 2, 'tea', '1')
      await fill(tab, 3, 'coal', '1')
      await tab.getByRole('button', { name: 'Place' }).click()
      await tab.getByRole('link', { name: 'Lines 3, Item: Sold out.' }).waitFor()
      expect(await row(tab, 3).locator('.error').allTextContents()).toEqual(['Sold out.'])
      if (javaScriptEnabled) expect(await accessibilityViolations(tab)).toEqual([])
    })

    test('the rows come through a continuation', async () => {
      const tab = await open('/guarded')
      await fill(tab, 1, 'TEA', '2.50')
      await fill(tab, 2, 'TEA', '2.5')
      await tab.getByRole('button', { name: 'Place' }).click()
      await tab.getByRole('link', { name: 'Pass' }).click()
      expect((await saved(tab)).lines).toEqual([TEA, TEA])
    })
  })

  test('a new row gets the focus, and its fields are checked as they are left', async () => {
    const tab = await openTab(site)
    await tab.goto('/')
    await tab.getByRole('button', { name: 'Add to Lines' }).click()
    await row(tab, 2).locator('input:focus').fill('tea')
    await row(tab, 2).getByLabel('Price').fill('1.005')
    await tab.keyboard.press('Tab')
    await row(tab, 2).getByText('GBP has 2 decimals').waitFor()
    expect([await items(tab), await row(tab, 1).locator('.error').count()]).toEqual([['', 'TEA'], 0])
    const markOf = (label) =>
      row(tab, 1)
        .getByText(label)
        .evaluate((own) => getComputedStyle(own, '::after').content)
    expect([await markOf('Price'), await markOf('Gift')]).toEqual([expect.stringContaining('*'), 'none'])
  })
})

describeDatabases('fields with parts, as columns', (newDatabase) => {
  const site = served('built', ORDERS_APP, async () => ({ DATABASE_URL: await newDatabase() }))
  const api = (...request) => callApi(site, ...request)
  const ORDER = {
    total: 120050,
    opens: '09:30',
    lines: [TEA],
    address: { city: 'Leeds', zip: 'LS1' },
    extras: { wrap: true },
    stops: [{ at: '2026-03-31T14:30:00.000Z', parcels: [{ grams: 5 }, { grams: 0 }] }],
  }

  test('go through REST and an untouched form unchanged', async () => {
    const { body: made } = await api('POST', 'model/Order', ORDER)
    expect(made).toEqual({ id: made.id, ...ORDER })
    const page = await new Visitor(site).submit(`/edit?id=${made.id}`)
    expect([page.status, texts(page.text, '.notice')]).toEqual([200, []])
    expect((await api('GET', 'model/Order?totalGt=120049&opensBefore=10:00')).body.records).toContainEqual(made)
    expect((await api('GET', 'model/Order?totalGt=120050')).body.records).toEqual([])
  })

  test('a time in a row stays exactly as it was when the rest of its row is edited', async () => {
    const stop = { at: '2026-03-31T14:30:15.250Z', parcels: [{ grams: 77 }] }
    const { body: made } = await api('POST', 'model/Order', { ...ORDER, stops: [stop] })
    const page = await new Visitor(site).get(`/edit?id=${made.id}`)
    await new Visitor(site).submit(page, {
      [select(page.text, 'input').find(({ value }) => value === '77').name]: '78',
    })
    expect((await api('GET', `model/Order/id/${made.id}`)).body.stops).toEqual([{ ...stop, parcels: [{ grams: 78 }] }])
  })

  test('a form of one’s own shows a value to read, and changes only what it offers', async () => {
    const { body: made } = await api('POST', 'model/Order', ORDER)
    const visitor = new Visitor(site)
    const page = await visitor.get(`/own?id=${made.id}`)
    expect(texts(page.text, '.wide dd')).toEqual(['£1,200.50'])
    const name = select(page.text, 'input').find(({ value }) => value === 'Leeds').name
    await visitor.submit(page, { [name]: 'York', [name.replace('address.city', 'total')]: '1' })
    expect((await api('GET', `model/Order/id/${made.id}`)).body).toEqual({
      ...made,
      address: { city: 'York', zip: 'LS1' },
    })
  })

  test('the parts that a form leaves out stay with their row when it moves', async () => {
    const CAKE = { item: 'CAKE', price: 400, gift: true }
    const { body: made } = await api('POST', 'model/Order', { ...ORDER, lines: [TEA, CAKE] })
    const visitor = new Visitor(site)
    const move = () => visitor.submit(`/own?id=${made.id}`, {}, { button: '↓' })
    const [moved, movedToo] = [await move(), await move()]
    expect(texts(moved.text, 'li dd')).toEqual(['CAKE', 'TEA'])
    await visitor.submit(moved)
    expect((await api('GET', `model/Order/id/${made.id}`)).body.lines).toEqual([CAKE, TEA])
    const late = await visitor.submit(await visitor.submit(movedToo))
    expect([late.status, texts(late.text, '.error-summary')]).toEqual([
      409,
      [expect.stringContaining('Load the page again')],
    ])
  })

  test('a refusal names the part, and the limits hold', async () => {
    const errorsOf = async (lines) => (await api('POST', 'action/Place', { lines })).body.errors
    expect(await errorsOf([TEA, { item: 'a', price: 2.5, size: 1 }])).toEqual({
      'lines.1.price': 'Give a whole number of the smallest unit of GBP.',
      'lines.1.size': 'There is no such field.',
    })
    expect(await errorsOf([{ ...TEA, price: '12' }])).toEqual({
      'lines.0.price': expect.stringContaining('Give a number'),
    })
    expect([await errorsOf([]), await errorsOf(Array(5000).fill({})), await errorsOf('a')]).toEqual([
      { lines: 'Fill in at least one row.' },
      { lines: 'Use at most 3 rows. This has 5000.' },
      { lines: 'Give a list of rows.' },
    ])
  })

  test('OpenAPI describes them', async () => {
    const { body: document } = await api('GET', 'openapi.json')
    expect(await new Validator().validate(document)).toEqual({ valid: true })
    expect(document.components.schemas.Order.properties).toMatchObject({
      total: { type: ['integer', 'null'] },
      extras: { properties: { wrap: { type: 'boolean' } } },
      lines: { type: 'array', maxItems: 3, items: { required: ['item', 'price'] } },
    })
  })
})
