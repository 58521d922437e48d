import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { csvRow } from '../../lib/index.js'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { fuzz, madeOf } from '../support/fuzz.js'
import { select, texts } from '../support/html.js'
import { served } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const APP = {
  'jifty.config.ts': `
    import { admin, CrudView } from 'jifty-ts/plugins/admin'
    class Own extends CrudView {
      bulkActions() { return { ...super.bulkActions(), Shout: (id) => this.model.as(this.ctx.user).update(id, { title: 'LOUD' }) } }
    }
    export default { plugins: [admin({ view: Own })] }`,
  'src/current-user.ts': "export default (ctx) => (ctx.get('plain') ? { id: 2 } : { id: 1, isSuperuser: true })",
  'src/models/all.ts': `
    import { field, model } from 'jifty-ts'
    const access = { read: true }
    export const SalesPerson = model('SalesPerson', { columns: { name: field.text() }, access })
    export const Cactus = model('Cactus', { plural: 'Cacti', columns: { due: field.date() }, access })
    export const SupportQuery = model('SupportQuery', {
      columns: {
        title: field.text(), owner: field.reference(SalesPerson), urgent: field.boolean({ default: false }),
        state: field.select({ options: [{ value: 'new', label: 'Fresh' }, 'done'], default: 'new' }),
        opened: field.datetime(), fee: field.money({ currency: 'GBP' }), secret: field.text({ private: true }),
      },
      access,
    })
    export const Reply = model('Reply', { columns: { text: field.text(), query: field.reference(SupportQuery, { onDelete: 'cascade' }) }, access })`,
  'src/bootstrap.ts': `
    export default async (user, { model, db }) => {
      await model('SalesPerson').as(user).createAll(['Ada', 'Bo', 'Idle'].map((name) => ({ name })))
      const day = (days) => new Date(Date.now() + days * 86400000).toISOString().slice(0, 10)
      await model('Cactus').as(user).createAll([{ due: day(-3) }, { due: day(3) }, { due: day(20) }, {}])
      const titles = { 1: '=1+1', 2: 'Says "é", twice', 3: 'Extraordinarily '.repeat(6) + 'long' }
      await model('SupportQuery').as(user).createAll(Array.from({ length: 30 }, (_, index) => ({
        title: titles[index + 1] ?? 'Query ' + (index + 1), owner: 1 + (index % 2), urgent: index % 3 === 0,
        opened: new Date(index === 0 ? 0 : Date.now() - index * 86400000 + 60000), fee: -1250, secret: 'SECRET',
      })))
      await db.withoutAccessControl().insertInto('replies').values(Array.from({ length: 5000 }, (_, n) => ({ text: 'Reply ' + n, query: n < 12 ? 4 : 5 }))).execute()
    }`,
}
const MODELS = '/__jifty/admin/model'
const QUERIES = `${MODELS}/SupportQuery`
const cells = (html, label) => select(html, 'td').flatMap((cell) => (cell['data-label'] === label ? cell.text : []))

describeDatabases('the admin site at work', (newDatabase) => {
  const site = served('built', APP, async () => ({ DATABASE_URL: await newDatabase() }))
  const idsFor = async (query) => cells(await site.text(`${QUERIES}?${query}`), 'ID').map(Number)
  const bulk = (query, model = 'SupportQuery') => new Visitor(site).get(`${MODELS}/${model}/bulk?${query}`)

  test('names its lists in the plural, and cuts text between words', async () => {
    const html = await site.text(`${QUERIES}?list.q=extra`)
    expect(texts(html, '#navigation a').slice(0, 4)).toEqual(['Cacti', 'Replies', 'Sales people', 'Support queries'])
    expect(cells(html, 'Title')).toEqual([`${'Extraordinarily '.repeat(5).trim()}…`])
  })

  test('filters by references, switches, options and dates, all at once', async () => {
    expect(texts(await site.text(QUERIES), '.crud-filters span')).toEqual(['Owner', 'Urgent', 'State', 'Opened'])
    expect(await idsFor('list.of=owner:2&list.of=urgent:true&list.of=state:new')).toEqual([28, 22, 16, 10, 4])
    expect(await idsFor('list.of=opened:7&list.of=urgent:true')).toEqual([7, 4])
    expect([await idsFor('list.of=state:done'), await idsFor('list.of=owner:x')]).toEqual([[], []])
    expect(await idsFor('list.of=secret:SECRET&list.of=opened:1e99&list.of=__proto__:1')).toHaveLength(20)
  })

  test('filters by days to come, and by blanks', async () => {
    const dues = async (choice) => cells(await site.text(`${MODELS}/Cactus?list.of=due:${choice}`), 'ID').map(Number)
    expect(await Promise.all(['past', 'future', '-7', '7', ''].map(dues))).toEqual([[1], [3, 2], [2], [1], [4]])
    const html = await site.text(`${QUERIES}?list.of=owner:`)
    expect(texts(html, '.crud-empty')).toEqual(['Nothing matches these filters.'])
    expect(texts(html, 'option').filter((text) => text === 'Not set')).toHaveLength(2)
  })

  test('gives a record a page with its references and its children', async () => {
    const html = await site.text(`${QUERIES}/4`)
    expect([texts(html, 'h1'), texts(html, 'dt'), html.includes('SECRET')]).toEqual([
      ['Query 4'],
      ['Title', 'Owner', 'Urgent', 'State', 'Opened', 'Fee'],
      false,
    ])
    expect([texts(html, 'section h2'), cells(html, 'Text').length]).toEqual([['Replies 12'], 10])
    expect(texts(await site.text(select(html, 'dd a')[0].href), 'h1')).toEqual(['Bo'])
    expect(cells(await site.text(select(html, 'section h2 a')[0].href), 'Text')).toHaveLength(12)
    for (const path of ['/99', '/99/edit']) expect((await site.request(QUERIES + path)).status).toBe(404)
  })

  test('exports what the list matches, as a stream whose cells stay text', async () => {
    const { text, headers } = await site.request(`${QUERIES}/export.csv?list.sort=id&list.of=state:new`)
    expect(text.split('\r\n').slice(0, 3)).toEqual([
      '\ufeff"ID","Title","Owner (ID)","Owner","Urgent","State","Opened","Fee"',
      `1,"'=1+1",1,"Ada",true,"new","1970-01-01T00:00:00.000Z",-12.5`,
      expect.stringContaining('2,"Says ""é"", twice",2,"Bo"'),
    ])
    expect([headers['content-disposition'], headers['transfer-encoding']]).toEqual([
      'attachment; filename="Support queries.csv"',
      'chunked',
    ])
    expect((await site.text(`${MODELS}/Reply/export.csv?list.of=query:5`)).split('\r\n')).toHaveLength(4988 + 2)
    expect(site.output).not.toContain('Warning')
  })

  test('keeps all of that from anyone else', async () => {
    for (const path of ['/4', '/4/edit', '/export.csv', '/bulk'])
      expect((await site.request(`${QUERIES}${path}?plain=1`)).status).toBe(403)
    const page = await bulk('id=9&do=Delete')
    const refusal = await new Visitor(site).post({ text: page.text.replace(/ action="[^"]*"/g, ' action="/?plain=1"') })
    expect([refusal.status >= 403, await idsFor('list.q=Query+9')]).toEqual([true, [9]])
  })

  test('changes just the records that were confirmed', async () => {
    const page = await bulk(
      `scope=all&list.of=owner:1&list.of=urgent:true&do=${encodeURIComponent('Set State to “done”')}`,
    )
    expect([texts(page.text, 'h1'), await idsFor('list.of=state:done')]).toEqual([
      ['Set State to “done”: 5 records'],
      [],
    ])
    await new Visitor(site).submit(`${QUERIES}/3/edit`, { urgent: 'true' })
    const done = await new Visitor(site).submit(page)
    expect([texts(done.text, '.notice'), cells(done.text, 'State')]).toEqual([
      ['Done for 5 records.'],
      ['done', 'done', 'done', 'done', 'Fresh', 'done'],
    ])
  })

  test('undoes all if one is refused, and says which', async () => {
    const { status, text } = await new Visitor(site).submit(await bulk('id=3&id=1&do=Delete&scope=all', 'SalesPerson'))
    expect([status, texts(text, '.error')[0]]).toEqual([
      422,
      expect.stringMatching(/^Nothing was changed, because of sales person 2: This .* is tied/),
    ])
    expect(cells(await site.text(`${MODELS}/SalesPerson`), 'Name')).toEqual(['Idle', 'Bo', 'Ada'])
  })

  test('warns of a cascade, runs an app’s own action, and refuses none or too many', async () => {
    expect(texts((await bulk('id=4&do=Delete')).text, '.warning')).toEqual(['These are deleted too: Replies (12)'])
    await new Visitor(site).submit(await bulk('id=11&id=12&do=Shout'))
    expect(await idsFor('list.q=loud')).toEqual([12, 11])
    const refusals = [
      await bulk('do=Delete'),
      await bulk('id=1&do=constructor'),
      await bulk('scope=all&do=Delete', 'Reply'),
    ]
    expect(
      refusals.map(({ text }) => [texts(text, '.warning')[0].slice(0, 13), select(text, 'main form').length]),
    ).toEqual([
      ['Tick some rec', 0],
      ['Tick some rec', 0],
      ['At most 1,000', 0],
    ])
  })
})

describeInBrowser('the admin site at work, in a browser', () => {
  const site = served('built', APP)

  describe.each([
    [true, 28],
    [false, 22],
  ])('JavaScript %s', (javaScriptEnabled, id) => {
    test('filters, ticks, confirms, and comes back to the same list', async () => {
      const page = await openTab(site, { javaScriptEnabled })
      await page.goto(QUERIES)
      await page.getByLabel('Owner').selectOption('Bo')
      await page.getByLabel('Urgent').selectOption('Yes')
      if (!javaScriptEnabled) await page.getByRole('button', { name: 'Search' }).click()
      const ids = () => expect.poll(() => page.locator('[data-label=ID]').allTextContents())
      await ids().toEqual([...(javaScriptEnabled ? ['28'] : []), '22', '16', '10', '4'])
      await page.getByLabel(`Tick support query ${id}`).check()
      await page.getByLabel('What to do').selectOption('Delete')
      await page.getByRole('button', { name: 'Continue' }).click()
      await page.getByRole('heading', { name: 'Delete: 1 record' }).waitFor()
      await page.getByRole('button', { name: 'Delete' }).click()
      await ids().toEqual([...(javaScriptEnabled ? ['22'] : []), '16', '10', '4'])
      expect(page.problems).toEqual([])
    })
  })

  test.each([
    ['light', 1280],
    ['dark', 360],
  ])('passes axe and fits the screen: %s, %i px', async (colorScheme, width) => {
    const page = await openTab(site, { colorScheme, viewport: { width, height: 800 } })
    for (const path of ['?list.sort=id', '/4', '/4/edit', '/bulk?id=4&do=Delete']) {
      await page.goto(QUERIES + path)
      const shown = await page.evaluate(() => document.documentElement.scrollWidth)
      expect([path, await accessibilityViolations(page), shown]).toEqual([path, [], width])
    }
  })
})

test('no cell of a CSV row is a formula, whichever separator a spreadsheet expects, and nothing else is changed', async () => {
  const text = madeOf([...'=+-@＝;,\t\r\n" a(|', 'SUM(A1)'])
  await fuzz(1000, fc.array(text, { minLength: 1, maxLength: 3 }), async (values) => {
    const row = csvRow(values)
    const byCommas = [...row.matchAll(/"((?:[^"]|"")*)"/g)].map(([, cell]) => cell.replaceAll('""', '"'))
    expect(byCommas.map((cell) => cell.replaceAll("'", ''))).toEqual(values)
    expect(byCommas.filter((cell) => /^\s*[=+\-@＝]/.test(cell))).toEqual([])
    const bySemicolons = byCommas.flatMap((cell) => cell.split(/[;\t\r\n]/))
    expect(bySemicolons.filter((cell) => /^[ "]*(?:[=＝]|[+\-@].*[(|])/.test(cell))).toEqual([])
  })
})

test('text in a CSV row keeps the digits that a number would lose', () => {
  expect(csvRow(['007', '1234567890123456', '0', '0.5', '1234', '09:30', 7])).toBe(
    `"'007","'1234567890123456","0","0.5","1234","09:30",7\r\n`,
  )
})
