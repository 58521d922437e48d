import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { readCatalogue } from '../../lib/i18n/catalogue.js'
import { stockText } from '../../scripts/stock-text.js'
import { describeInBrowser, openTab } from '../support/browser.js'
import { select, texts } from '../support/html.js'
import { po, pseudo } from '../support/po.js'
import { REPO, served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const { sources, untranslatable } = await stockText()

test('no stock message has its values pasted in', () => {
  expect(untranslatable).toEqual([])
})

test.each(['ar', 'de', 'es', 'fr', 'ja', 'zh'])(
  '%s has all the stock text and no more; `npm run po` lists what is new',
  (language) => {
    const file = join(REPO, `src/framework/locales/${language}.po`)
    const catalogue = readCatalogue(readFileSync(file), file)
    expect(catalogue.map(([source]) => source).sort()).toEqual(sources)
    const namesIn = (text) => [...new Set(text.match(/(?<=\{)(?!noun|reason)\w+(?=[,}])|<\w+>/g))].sort()
    expect(catalogue.filter(([source, text]) => namesIn(source).some((name) => !namesIn(text).includes(name)))).toEqual(
      [],
    )
  },
)

const NAMES =
  'Thing|Count|Price|Day|Moment|Clock|Site url|Data|Pick|Rows|Place|Photo|Agreed|Thing comment|Things|Thing comments'.split(
    '|',
  )
const site = served('built', {
  'locales/uk.po': po(
    Object.fromEntries([...new Set([...sources, ...NAMES])].map((source) => [source, pseudo(source)])),
  ),
  'package.json': '{ "type": "module", "devDependencies": { "zod": "*" } }',
  'jifty.config.ts': `
    import { admin } from 'jifty-ts/plugins/admin'
    import { comments } from 'jifty-ts/plugins/comments'
    import { passwords } from 'jifty-ts/plugins/passwords'
    import { rest } from 'jifty-ts/plugins/rest'
    import { signOn } from 'jifty-ts/plugins/sign-on'
    const providers = { a: { label: 'Ґ', issuer: 'https://ґ.invalid', clientId: 'a' } }
    export default { name: 'Ґ', languages: ['uk'], limits: { fields: 100 }, plugins: [passwords(), signOn({ providers }), comments({ notify: '2@2.test' }), rest({ models: ['Thing'] }), admin()] }`,
  'src/models/thing.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    import { commentable } from 'jifty-ts/plugins/comments'
    import { z } from 'zod'
    export const Thing = model('Thing', {
      mixins: [commentable],
      columns: {
        name: field.text({ required: true, maxLength: 3, unique: true }), count: field.integer({ max: 5 }), price: field.money({ currency: 'UAH', min: 100 }),
        day: field.date({ min: '2026-01-01' }), moment: field.datetime(), clock: field.time(), siteUrl: field.url(), email: field.email(), data: field.json(z.any()),
        pick: field.radio({ options: ['1'] }), owner: field.reference('User'), photo: field.file({ maxBytes: 2 }), agreed: field.boolean(),
        rows: field.list({ count: field.decimal() }, { max: 2 }), place: field.group({ name: field.text({ minLength: 2 }) }),
      },
      currentUserCan: allowAll,
    })`,
  'src/bootstrap.ts': `
    export default async (user, { model }) => {
      await model('User').as(user).create({ name: 'Ґ', email: '1@1.test', password: '12345678', emailConfirmed: true, isAdmin: true })
      await model('Thing').as(user).create({ name: 'Ґ', agreed: true, moment: new Date(), rows: [{ count: 1 }, { count: 2 }] })
    }`,
  'src/regions/broken.tsx':
    "import { region } from 'jifty-ts'; export default region({}, () => { throw new Error('Broken') })",
  'src/pages/crash.tsx': "export default () => { throw new Error('Broken') }",
  'src/pages/index.tsx': `
    import { Form } from 'jifty-ts'
    import { Comments } from 'jifty-ts/plugins/comments'
    import Broken from '../regions/broken'
    import { Thing } from '../models/thing'
    export default async ({ ctx }) => <>
      <Form action={Thing.Create} /><Form action={Thing.Update} record={await Thing.as(ctx.user).get(1)} /><Form action={Thing.Search} />
      <Comments subject="Thing:1" /><Broken /><Broken regionName="later" lazy />
    </>`,
})

/** Addresses, and names that a programmer chose. */
const DATA =
  /\S+[@:]\S+|\bUAH\b|\bUTC\b|\bjifty_\S+|Thing:1|\b[A-Z][a-z]+(?:[A-Z][a-z]+)+\b|\b(?:Login|Logout|Signup|Redirect|Autocomplete)\b/g
const english = (text) => text.replace(DATA, '').match(/[A-Za-z]{3,}[ -~]*/g) ?? []

function englishIn({ text, url, headers }) {
  const attributes = select(text, '*').flatMap((own) => [
    own['aria-label'],
    own.placeholder,
    own['data-confirm'],
    own['data-label'],
    own['data-headings'],
    own.title,
  ])
  const shown = text
    .replace(headers?.['x-request-id'] ?? '', '')
    .replace(/<(script|pre|textarea)\b.*?<\/\1>/gs, '')
    .replace(/<\/?noscript>/g, '')
    .replaceAll('<', ' <')
  return english([...texts(shown, 'html'), ...attributes].join('\n')).map((found) => `${url}: ${found}`)
}

const admin = new Visitor(site)
beforeAll(() => admin.submit('/login', { email: '1@1.test', password: '12345678' }))

test('the check itself finds English', () => {
  expect(englishIn({ url: '/', text: '<p>Ґ<a aria-label="Sign in">Sign out</a>' })).toHaveLength(2)
})

test('no stock page has English left, nor any form that is sent blank', async () => {
  const paths = new Set(
    '/ /none /crash /signup /login /logout /sign_on /sign_on/a/back /api_tokens /comments/moderate /__jifty/admin /%zz'.split(
      ' ',
    ),
  )
  for (const path of [
    '/let/confirm_email',
    '/let/reset_lost_password',
    '/let/change_email',
    '/__jifty/admin/model/Thing?list.q=1',
  ])
    paths.add(path)
  await admin.submit('/', { body: 'Ґ' }, { form: 3 })
  const found = []
  for (const path of paths) {
    for (const visitor of [new Visitor(site), admin]) {
      const page = await visitor.get(path)
      found.push(...englishIn(page))
      const links = select(page.text, 'a').map(({ href }) => href.split('#')[0])
      for (const link of links) if (/^\/(?!=|sign_on\/)/.test(link) && !/sort=|J(?::|%3A)|&/.test(link)) paths.add(link)
      const forms = select(page.text, 'form')
      const isHarmless = !/log(?:out|in$)|Logout|admin\/model/.test(path)
      if (isHarmless && forms[0]?.method === 'post') found.push(...englishIn(await visitor.submit(page)))
    }
  }
  expect([paths.size > 60, [...new Set(found)]]).toEqual([true, []])
})

test.each([
  {
    name: 'ҐҐҐҐ',
    count: '6',
    price: '0,5',
    day: '1.1.2025',
    moment: '1.1.2026',
    clock: '25',
    siteUrl: 'Ґ Ґ',
    email: 'Ґ',
    data: '1',
    pick: '2',
    owner: '99',
  },
  { name: 'Ґ', day: '1.2.2026', photo: new File(['123'], '1') },
  { name: '\u0001', count: '1,5', price: '1,234', day: '31.2.2026', moment: 'Ґ', owner: 'ҐҐ' },
  { name: 'Ґ' },
  { name: 'Є' },
  Object.fromEntries(Array.from({ length: 101 }, (_, index) => [`_${index}`, '1'])),
])('nor has the answer to a form: %#', async (values) => {
  const reply = await admin.submit('/', values)
  expect([select(reply.text, '.notice').length > 0 || reply.status === 413, englishIn(reply)]).toEqual([true, []])
})

test('nor mail, or the refusals of the API', async () => {
  const visitor = new Visitor(site)
  const pages = [
    await visitor.submit('/signup', { name: 'Є', email: '3@3.test', password: '12345678' }),
    await visitor.submit('/signup', { name: 'Є', email: '1@1.test', password: '12345678' }),
    await visitor.submit('/passwordreminder', { email: '1@1.test' }),
    await visitor.submit('/login', { email: '1@1.test', password: '1' }),
    await admin.submit('/change_email', { email: '4@4.test', current: '12345678' }),
    await admin.submit('/api_tokens', { name: 'Ґ' }),
  ]
  const folder = site.project.path('var/outbox')
  const mails = readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')))
  const refusals = []
  for (const [method, path, body] of [
    ['GET', 'model/Ґ'],
    ['GET', 'model/Thing/99'],
    ['GET', 'model/Thing?_page=0'],
    ['POST', 'model/Thing', '[]'],
    ['POST', 'model/Thing', '{"Ґ":1}'],
  ]) {
    const { title, detail, errors } = JSON.parse(
      (await admin.request(encodeURI(`/=/${path}`), { method, body, headers: { 'content-type': 'application/json' } }))
        .text,
    )
    refusals.push(title, ...(errors ? Object.values(errors) : [detail]))
  }
  expect(mails.length).toBeGreaterThanOrEqual(4)
  expect([
    ...pages.flatMap(englishIn),
    ...english(
      [...mails.flatMap(({ subject, text }) => [subject, text]), ...refusals].join('\n').replace(/\bThing\b/g, ''),
    ),
  ]).toEqual([])
})

describeInBrowser('the browser runtime', () => {
  test('has none either', async () => {
    const tab = await openTab(site)
    await tab.goto('/login')
    for (const fail of [(route) => route.abort(), (route) => route.fulfill({ status: 502 })]) {
      await tab.route('**/login', fail, { times: 1 })
      await tab.locator('form button').click()
      await tab.locator('.notice.error button').waitFor()
      expect(englishIn({ url: '/login', text: await tab.content() })).toEqual([])
    }
  })
})
