import { expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { select, texts } from '../support/html.js'
import { INVOICES_APP } from '../support/invoices-app.js'
import { served } from '../support/project.js'
import { callApi } from '../support/rest.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const at = (path) => `J:A:F-${path}-`

describeDatabases('inline children', (newDatabase) => {
  const site = served('built', INVOICES_APP, async () => ({ DATABASE_URL: await newDatabase() }))
  const api = (...request) => callApi(site, ...request)
  const make = async (...items) =>
    (await api('POST', 'model/Invoice', { customer: 'Ada', lines: items.map((item) => ({ item })) })).body
  const stored = async ({ id }) => JSON.parse(await site.text(`/lines/${id}`))
  const open = ({ id }) => new Visitor(site).get(`/?id=${id}`)
  const errors = (page) => texts(page.text, '.error-summary li')
  /** `lines` is the keys of the rows that are left, in their order. */
  function save(page, values = {}) {
    const [, moniker] = /name="J:A-([^"]+)/.exec(page.text)
    const named = Object.entries(values).map(([path, value]) => [at(path) + moniker, value])
    return new Visitor(site).submit(page, Object.fromEntries(named), { button: 'Save' })
  }

  test('REST creates, gives and replaces them, and takes back what it gave', async () => {
    const invoice = await make('a', 'b', 'c')
    const [a, , c] = invoice.lines
    expect(a).toEqual({ id: a.id, item: 'a', quantity: 1, price: null })
    const path = `model/Invoice/id/${invoice.id}`
    expect((await api('PUT', path, invoice)).body).toEqual(invoice)
    const { body } = await api('PATCH', path, { lines: [{ id: c.id, price: 5 }, { item: 'b' }, { id: a.id }] })
    expect(body.lines).toEqual([{ ...c, price: 5 }, expect.objectContaining({ item: 'b' }), a])
    expect((await api('PATCH', path, { customer: 'Bob' })).body.lines).toEqual(body.lines)
    expect((await api('GET', `model/Invoice?customer=Bob`)).body.records).toEqual([{ ...body, customer: 'Bob' }])
    expect((await api('POST', 'model/Invoice', { customer: 'None' })).body.errors).toEqual({
      lines: 'Fill in at least one row.',
    })
  })

  test('another invoice’s line cannot be reached, and a refusal undoes all', async () => {
    const [mine, other] = [await make('a'), await make('theirs')]
    const lines = [{ item: 'new' }, { id: other.lines[0].id, item: 'taken' }, { item: 'new' }, {}]
    const { status, body } = await api('PATCH', `model/Invoice/id/${mine.id}`, { customer: 'Eve', lines })
    expect([status, body.errors]).toEqual([
      422,
      {
        'lines.1': 'There is no such line here. For a new one, leave out the id.',
        'lines.2.item': 'This is already taken.',
        'lines.3.item': 'Fill in this field.',
      },
    ])
    expect([(await api('GET', `model/Invoice/id/${mine.id}`)).body, await stored(other)]).toEqual([mine, ['theirs']])
  })

  test('a redirect with a name that nothing fills saves nothing, and keeps the text', async () => {
    const page = await save(await new Visitor(site).get('/typo'), { customer: 'Typo', 'lines.0.item': 'tea' })
    expect([page.status, page.text.includes('value="tea"')]).toEqual([500, true])
    expect((await api('GET', 'model/Invoice?customer=Typo')).body.records).toEqual([])
    await expect.poll(() => site.output).toContain('Nothing fills :idd in /invoices/:idd')
  })

  test('each line is under its own rules', async () => {
    const invoice = await make('locked', 'hidden', 'free')
    for (const { id, item } of invoice.lines.slice(0, 2)) await site.text(`/mark/${id}/${item}`)
    const page = await open(invoice)
    expect(page.text).not.toContain('value="hidden"')
    expect(errors(await save(page, { 'lines.0.item': 'x' }))).toEqual([
      'Lines 1: You are not allowed to update this line.',
    ])
    expect(errors(await save(page, { lines: ['1'] }))).toEqual(['Lines: You are not allowed to delete this line.'])
    expect(texts((await save(page, { 'lines.1.item': 'edited' })).text, '.notice')).toEqual(['Invoice saved.'])
    expect(await stored(invoice)).toEqual(['locked', 'hidden', 'edited'])
  })

  test('two people’s edits merge, and neither deletes what the other has added', async () => {
    const invoice = await make('a', 'b')
    const [first, second] = [await open(invoice), await open(invoice)]
    await save(first, { lines: ['0', '1', '1000'], 'lines.0.price': '2.50', 'lines.1000.item': 'c' })
    await save(second, { lines: ['0'], 'lines.0.quantity': '7' })
    const { lines } = (await api('GET', `model/Invoice/id/${invoice.id}`)).body
    expect(lines).toMatchObject([{ item: 'a', price: 250, quantity: 7 }, { item: 'c' }])
  })

  test('an edit of what someone else has changed or removed asks first', async () => {
    const invoice = await make('a', 'b')
    const [first, second] = [await open(invoice), await open(invoice)]
    await save(first, { lines: ['0'], 'lines.0.item': 'theirs' })
    const refused = await save(second, { 'lines.0.item': 'mine', 'lines.1.item': 'mine too' })
    expect([refused.status, errors(refused)]).toEqual([
      409,
      [
        'Lines 1, Item: Someone else has changed this to “theirs”. Save again to replace that with yours.',
        'Lines 2: Someone else has removed this line. Save again to add it anew.',
      ],
    ])
    await save(refused)
    expect(await stored(invoice)).toEqual(['mine', 'mine too'])
  })

  test('so does removing what someone else has changed, and a row with only its default is dropped', async () => {
    const invoice = await make('a', 'b')
    const [first, second] = [await open(invoice), await open(invoice)]
    await save(first, { lines: ['0', '1', '1000'], 'lines.1.price': '9.99', 'lines.1000.quantity': '1' })
    const refused = await save(second, { lines: ['0'] })
    expect([errors(refused), await stored(invoice)]).toEqual([
      [expect.stringContaining('that you removed (Price: £9.99)')],
      ['a', 'b'],
    ])
    await save(refused)
    expect(await stored(invoice)).toEqual(['a'])
  })

  test('two removals at once cannot leave it with too few', async () => {
    const invoice = await make('a', 'b')
    const pages = [await open(invoice), await open(invoice)]
    const replies = await Promise.all(pages.map((page, index) => save(page, { lines: [String(index)] })))
    expect([replies.map(({ status }) => status).sort(), (await stored(invoice)).length]).toEqual([[200, 409], 1])
    expect(select((await open(invoice)).text, '.row-fields')).toHaveLength(1)
  })
})

describeInBrowser('inline children in a browser', () => {
  const site = served('built', INVOICES_APP)

  test.each([true, false])(
    'are made in a page and moved in the admin site, JavaScript %s',
    async (javaScriptEnabled) => {
      const tab = await openTab(site, { javaScriptEnabled })
      const row = (number) => tab.getByRole('group', { name: `Lines ${number}`, exact: true })
      await tab.goto('/')
      await tab.getByLabel('Customer').fill('Ada')
      await row(1).getByLabel('Item').fill('tea')
      await tab.getByRole('button', { name: 'Add to Lines' }).click()
      await row(2).getByLabel('Item').fill('cake')
      await tab.keyboard.press('Enter')
      await tab.getByText('Invoice created.').waitFor()
      const id = new URL(tab.url()).searchParams.get('id')

      await tab.goto('/__jifty/admin/model/Invoice')
      await tab.getByRole('link', { name: `Edit invoice ${id}` }).click()
      await tab.getByRole('button', { name: 'Move Lines 2 up' }).click()
      await expect.poll(() => row(1).getByLabel('Item').inputValue()).toBe('cake')
      await tab.getByRole('button', { name: `Save invoice ${id}` }).click()
      await tab.getByText('Invoice saved.').waitFor()
      expect([JSON.parse(await site.text(`/lines/${id}`)), tab.problems]).toEqual([['cake', 'tea'], []])
    },
  )
})
