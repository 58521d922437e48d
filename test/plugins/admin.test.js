import { describe, expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { select, texts } from '../support/html.js'
import { served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const ADMIN = '/__jifty/admin'
const site = served('built', {
  'jifty.config.ts': "import { admin } from 'jifty-ts/plugins/admin'; export default { plugins: [admin()] }",
  'src/current-user.ts': `export default (ctx) => ({ admin: { id: 1, isSuperuser: true }, user: { id: 2 } })[ctx.req.headers.cookie?.split(';')[0].slice(3)]`,
  'src/models/all.ts': `
    import { field, model } from 'jifty-ts'
    export const Author = model('Author', { columns: { name: field.text() }, access: { read: { name: { not: 'Hidden' } } } })
    export const Book = model('Book', { columns: { title: field.text(), author: field.reference(Author) }, access: { read: { title: { not: 'Draft' } } } })
    export const City = model('City', { columns: { name: field.text({ required: true }) }, currentUserCan: (user, right) => right === 'read' })
    export const Shop = model('Shop', {
      columns: { name: field.text({ required: true }), city: field.reference(City), open: field.boolean({ default: true }), since: field.datetime(), secret: field.text({ private: true }) },
      currentUserCan: (user, right, { record }) => right === 'read' && record.open,
    })`,
  'src/bootstrap.ts': `
    export default async (user, { db, model }) => {
      for (let start = 0; start < 100000; start += 5000) await db.withoutAccessControl().insertInto('cities').values(Array.from({ length: 5000 }, (_, index) => ({ name: 'City ' + (start + index + 1) }))).execute()
      await model('Author').as(user).createAll(['Zola', 'Austen', 'Hidden'].map((name) => ({ name })))
      await model('Book').as(user).createAll([['Nana', 1], ['Emma', 2], ['Draft', 2], ['Anon', 3]].map(([title, author]) => ({ title, author })))
      for (let id = 1; id <= 25; id++) await model('Shop').as(user).create({ name: 'Shop ' + String(id).padStart(2, '0'), city: id, open: id > 1, since: new Date(0), secret: 'SECRET' })
    }`,
  'src/regions/shops.tsx': `
    import { CrudView, crud } from 'jifty-ts/plugins/admin'
    export default crud(class extends CrudView { perPage = 30; columns() { return ['name'] } async renderCell(column, record) { return <b>{super.renderCell(column, record)}</b> } })`,
  'src/regions/stock.tsx': "import { crud } from 'jifty-ts/plugins/admin'; export default crud()",
  'src/pages/books.tsx':
    'import Stock from \'../regions/stock\'; export default () => <Stock model="Book" regionName="b" />',
  'src/pages/index.tsx': 'import Shops from \'../regions/shops\'; export default () => <Shops model="Shop" />',
})

function as(who) {
  const visitor = new Visitor(site)
  if (who) visitor.cookies.set('as', who)
  return visitor
}

test('the admin site, its fragments and its notice are for superusers only', async () => {
  for (const who of [undefined, 'user']) {
    for (const path of ['', '/', '/model/Shop', '/action', '/action/DeleteShop'])
      expect((await as(who).get(ADMIN + path)).status).toBe(403)
  }
  const page = await as('admin').get(`${ADMIN}/model/Shop`)
  const body = String(
    new URLSearchParams({
      'J:FRAGMENTS': JSON.stringify([{ token: select(page.text, '#region-list')[0]['data-region'] }]),
    }),
  )
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'jifty-request': 'update' }
  expect([
    (await as('user').request(page.url, { method: 'POST', headers, body })).status,
    page.text.includes('SECRET'),
  ]).toEqual([403, false])
  expect([
    texts((await as('admin').get('/')).text, '.admin-notice').length,
    texts((await as('user').get('/')).text, '.admin-notice').length,
  ]).toEqual([1, 0])
})

test('every action has a form, and an update starts from its record', async () => {
  const admin = as('admin')
  const links = select((await admin.get(`${ADMIN}/action`)).text, '.admin-actions a')
  expect(links).toHaveLength(21)
  for (const { href } of links) expect(select((await admin.get(href)).text, 'main form')).toHaveLength(1)
  await admin.submit(await admin.submit(`${ADMIN}/action/UpdateCity`, { id: '7' }), { name: 'Seventh' })
  expect(
    JSON.parse(texts((await admin.submit(`${ADMIN}/action/SearchCity`, { contains: 'seventh' })).text, 'pre')[0]),
  ).toEqual([{ id: 7, name: 'Seventh' }])
})

test('the view works in an app’s page, with its own parts and the visitor’s rights', async () => {
  const { text } = await as().get('/')
  expect([texts(text, 'th'), texts(text, 'tbody b').length, texts(text, 'tbody a'), text.includes('New shop')]).toEqual(
    [['ID', 'Name'], 48, [], false],
  )
})

test('the view narrows, searches and sorts through a reference, and counts for anyone where that is cheap', async () => {
  const list = async (query) => {
    const { text } = await as().get(`/books?${query}`)
    return [
      select(text, 'td').flatMap((cell) => (cell['data-label'] === 'Title' ? cell.text : [])),
      texts(text, '.crud-pager p')[0].split(' ·')[0],
    ]
  }
  expect(await list('b.sort=author')).toEqual([['Emma', 'Nana', 'Anon'], '3 records'])
  expect([await list('b.of=author:2'), await list('b.q=austen')]).toEqual(Array(2).fill([['Emma'], '1 record']))
  expect([await list('b.q=hidden'), await list('b.of=nope:1&b.sort=nope')]).toEqual([
    [[], '0 records'],
    [['Nana', 'Emma', 'Anon'], '3 records'],
  ])
  expect([
    texts((await as().get('/books')).text, 'option'),
    texts((await as().get('/')).text, '.crud-pager p'),
  ]).toEqual([['All', 'Austen', 'Zola', 'Not set'], ['Page 1']])
})

describeInBrowser('the admin site', () => {
  async function open(path, options) {
    const page = await openTab(site, options)
    await page.context().addCookies([{ name: 'as', value: 'admin', url: site.origin }])
    await page.goto(ADMIN + path)
    return page
  }

  describe.each([true, false])('JavaScript %s', (javaScriptEnabled) => {
    test('pages, sorts and searches; creates with a city out of 100,000; edits in place; deletes after asking', async () => {
      const page = await open('/model/Shop', { javaScriptEnabled })
      const names = () => expect.poll(() => page.locator('[data-label=Name]').allTextContents())
      const follow = (name) => page.getByRole('link', { name, exact: true }).click()
      const press = (name) => page.getByRole('button', { name }).click()
      await follow('Next')
      await names().toEqual(['05', '04', '03', '02', '01'].map((number) => `Shop ${number}`))
      await follow('Name')
      await names().toHaveLength(20)
      await page.getByRole('searchbox').fill('shop 2')
      await page.keyboard.press('Enter')
      await names().toEqual([20, 21, 22, 23, 24, 25].map((number) => `Shop ${number}`))

      await follow('New shop')
      await page.getByLabel('Name').fill('Corner')
      await page.getByLabel('City').fill(javaScriptEnabled ? 'y 99999' : 'City 99999')
      if (javaScriptEnabled) await page.getByRole('option', { name: 'City 99999' }).click()
      await press('Create shop')
      await page.getByRole('row', { name: 'Corner' }).getByText('City 99999').waitFor()

      await page.getByRole('row', { name: 'Corner' }).getByText('Edit').click()
      await page.getByLabel('Name').fill('Renamed')
      await press('Save shop')
      const row = page.getByRole('row', { name: 'Renamed' })
      await row.getByText('City 99999').waitFor()
      page.once('dialog', (dialog) => dialog.accept())
      await row.getByRole('button').click()
      if (!javaScriptEnabled) await row.getByRole('alert').getByRole('button').click()
      await page.getByText('Shop deleted.').waitFor()
      expect([await row.count(), await page.getByText('25 records').count(), page.problems]).toEqual([0, 1, []])
    })
  })

  test.each([
    ['light', 1280],
    ['dark', 360],
  ])('passes axe and fits the screen: %s, %i px', async (colorScheme, width) => {
    const page = await open('', { colorScheme, viewport: { width, height: 800 } })
    for (const path of [
      '',
      '/model/Shop?list.adding=true&list-row25.editing=true',
      '/action',
      '/action/SearchShop',
      '/action/UpdateShop',
    ]) {
      await page.goto(ADMIN + path)
      expect([
        path,
        await accessibilityViolations(page),
        await page.evaluate(() => document.documentElement.scrollWidth),
      ]).toEqual([path, [], width])
    }
  })
})
