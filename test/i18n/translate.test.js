import { readdirSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab, styleOf } from '../support/browser.js'
import { select, texts } from '../support/html.js'
import { po } from '../support/po.js'
import { describeModes, Project, served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const FILES = '{count, plural, =0 {No files} one {# file} other {# files}}'
const APP = {
  'jifty.config.ts': `
    import { definePlugin } from 'jifty-ts'
    import { passwords } from 'jifty-ts/plugins/passwords'
    const shop = definePlugin({ name: 'shop', localesDir: new URL('./shop-locales', import.meta.url) })
    export default { languages: ['en', 'de', 'de-AT', 'ar', 'ja'], plugins: [passwords({ confirm: false }), shop] }`,
  'locales/de.po': `${po({
    'Hello, {name}': 'Hallo, {name}',
    [FILES]: '{count, plural, =0 {Keine Dateien} one {# Datei} other {# Dateien}}',
    '{who, select, she {Her} other {Their}} turn': '{who, select, she {Sie ist} other {Jemand ist}} dran',
    'Read <link>the terms</link>, {name}': '{name}, <link>die Regeln</link> gelten',
    ...{ January: 'Januar', Basket: 'Korb', Open: 'Öffnen', Shop: 'Laden', Note: 'Notiz', Colour: 'Farbe', Red: 'Rot' },
    ...{
      'Keep it short.': 'Kurz halten.',
      'Not that.': 'Das nicht.',
      'Sign up': 'Mitmachen',
      'Members only.': 'Nur für Mitglieder.',
    },
    ...{ 'Due on': 'Fällig am', "It's": "Geht''s", 'Use {braces': 'Mit {Klammern' },
  })}
msgctxt "state"
msgid "Open"
msgstr "Offen"

#, fuzzy
msgid "Unsure"
msgstr "Unsicher"

#~ msgid "Old"
#~ msgstr "Alt"
`,
  'locales/de_AT.po': po({ January: 'Jänner' }),
  'shop-locales/de.po': po({ Basket: 'Wagen', Till: 'Kasse', 'Sign in': 'Eintreten' }),
  'src/dispatcher.ts': `
    import { before, dispatcher, on, superuser } from 'jifty-ts'
    import { Greet, Hello } from './jobs/greet'
    import { Note } from './models/all'
    export default dispatcher(
      before('*', (ctx) => { if (ctx.get('rule')) ctx.language = ctx.get('rule') }),
      on('/who', (ctx) => ctx.json([ctx.language, ctx.locale])),
      on('/t', (ctx) => ctx.json(ctx.t(...JSON.parse(ctx.get('call'))))),
      on('/format', (ctx) => {
        ctx.timeZone = 'Europe/Berlin'
        const [name, ...given] = JSON.parse(ctx.get('call'), (_, value) => /Z$/.test(value) && typeof value === 'string' ? new Date(value) : value)
        ctx.json(ctx.format[name](...given))
      }),
      on('/members', (ctx) => ctx.abort(403, 'Members only.')),
      on('/invalid', (ctx) => Note.as(ctx.user).create({ text: 'much too long for it' })),
      on('/add', async (ctx) => ctx.json(await Note.as(superuser).create({ text: 'x' }))),
      on('/mail', async (ctx) => ctx.json(await ctx.mail(Hello, ctx.get('to'), { name: ctx.get('id') }, { reader: ctx.get('reader') }))),
      on('/job', async (ctx) => ctx.json(await ctx.enqueue(Greet))),
    )`,
  'src/jobs/greet.tsx': `
    import { job, notification } from 'jifty-ts'
    export const Hello = notification('Hello', {
      subject: ({ name }, { t }) => t('Hello, {name}', { name }),
      body: (_props, { format }) => <p>{format.money(120050, 'EUR')}</p>,
    })
    export const Greet = job('Greet', { asUser: true, run: (_args, app) => app.mail(Hello, 'job@site.test', { name: app.t('January') }) })`,
  'src/models/all.tsx': `
    import { allowAll, field, model } from 'jifty-ts'
    import { userAccess, userMixin } from 'jifty-ts/plugins/users'
    export const User = model('User', { mixins: [userMixin], columns: { locale: field.text() }, access: userAccess })
    export const Note = model('Note', {
      columns: {
        text: field.text({ required: true, maxLength: 10, hint: 'Keep it short.', validate: (text) => text !== 'no' || 'Not that.' }),
        colour: field.select({ options: ['Red'] }),
        maker: field.select({ options: () => ['Red'] }),
        dueOn: field.date({ widget: ({ attributes, value }) => <input {...attributes} value={value} /> }),
      },
      currentUserCan: allowAll,
    })`,
  'src/regions/count.tsx': `
    import { region } from 'jifty-ts'
    import { Note } from '../models/all'
    export default region({ live: true }, async ({ ctx }) => <p id="count">{ctx.t.rich('${FILES}', { count: await Note.as(ctx.user).count() })}</p>)`,
  'src/pages/count.tsx': "import Count from '../regions/count'; export default () => <Count />",
  'src/pages/index.tsx': `
    import { Form, Link, useCtx } from 'jifty-ts'
    import { Note } from '../models/all'
    export const meta = { title: 'Shop' }
    const Terms = () => <p id="terms">{useCtx().t.rich('Read <link>the terms</link>, {name}', { name: useCtx().get('name'), link: (text) => <Link href="/terms">{text}</Link> })}</p>
    export default ({ ctx }) => (ctx.navigation.add('Basket', '/basket'), <><Terms /><Form action={Note.Create} /></>)`,
}

const german = { headers: { 'accept-language': 'de' } }
const asking = (language, more) => ({ headers: { 'accept-language': language, ...more } })
const plain = (text) => text.replace(/\s/g, ' ')

describeModes('a translated site, %s', (mode) => {
  const site = served(mode, APP)
  const call = async (path, language, ...given) =>
    JSON.parse(await site.text(`${path}?${new URLSearchParams({ call: JSON.stringify(given) })}`, asking(language)))

  test.each([
    ['de', ['Hello, {name}', { name: 'Ada' }], 'Hallo, Ada'],
    ['de', [FILES, { count: 0 }], 'Keine Dateien'],
    ['de', [FILES, { count: 1200 }], '1.200 Dateien'],
    ['ja', [FILES, { count: 1 }], '1 file'],
    ['de', ['{who, select, she {Her} other {Their}} turn', { who: 'she' }], 'Sie ist dran'],
    ['de', ['{who, select, she {Her} other {Their}} turn', { who: 'constructor' }], 'Jemand ist dran'],
    ['de', ['Open', { $context: 'state' }], 'Offen'],
    ['de', ['Open'], 'Öffnen'],
    ['de', ['{day, date, long}', { day: '2026-02-01' }], '1. Februar 2026'],
    ['ar', ['Use {email}', { email: 'a@b.test' }], 'استخدام \u2068a@b.test\u2069'],
    ['de', ["It's"], "Geht's"],
    ['de', ['Use {braces'], 'Mit {Klammern'],
    ['de', ['Unsure'], 'Unsure'],
    ['de', ['Old'], 'Old'],
    ['de-AT', ['January'], 'Jänner'],
    ['de-AT', ['Basket'], 'Korb'],
    ['de-AT', ['Till'], 'Kasse'],
    ['de-AT', ['Sign in'], 'Eintreten'],
    ['de-AT', ['Sign out'], 'Abmelden'],
    ['de-AT', ['Sign up'], 'Mitmachen'],
    ['de-CH', ['January'], 'Januar'],
  ])('for %s, t(…%j) gives %s', async (language, given, wanted) => {
    expect(await call('/t', language, ...given)).toBe(wanted)
  })

  test('values stay text, whatever they hold', async () => {
    const pieces = fc.constantFrom('{', '}', "'", '#', '<link>', '</link>', '{name}', '$&', '&amp;', '"', 'Basket', 'é')
    const check = async (name) => {
      expect(await call('/t', 'de', 'Hello, {name}', { name })).toBe(`Hallo, ${name}`)
      const page = await site.text(`/?${new URLSearchParams({ name })}`, german)
      expect([texts(page, '#terms'), texts(page, '#terms *')]).toEqual([[`${name}, die Regeln gelten`], ['die Regeln']])
    }
    await fc.assert(fc.asyncProperty(fc.string({ unit: pieces }), check), { seed: 20, numRuns: 25 })
  })

  test('declared text needs no code, and what a function offers is left alone', async () => {
    const page = await site.text('/', german)
    expect(['title', 'h1', '#navigation a', 'label', '.hint', 'main button'].map((part) => texts(page, part))).toEqual([
      ['Laden'],
      ['Laden'],
      ['Korb'],
      ['Text', 'Farbe', 'Maker', 'Fällig am'],
      ['Kurz halten.'],
      ['Notiz anlegen'],
    ])
    expect(texts(page, 'option')).toEqual(['—', 'Rot', '—', 'Red'])
  })

  test('messages are in the language of whoever caused them, also for two at once and for programs', async () => {
    const send = async (language, text) => {
      const visitor = new Visitor(site)
      visitor.cookies.set('jifty-language', language)
      return texts(
        (await visitor.submit('/', { text }, { form: 1 })).text,
        text === 'ok' ? '.notice' : '.error-summary li',
      )[0]
    }
    expect(
      await Promise.all([
        send('de', 'no'),
        send('en', 'no'),
        send('ja', ''),
        send('de', 'elevenchars'),
        send('de', 'ok'),
      ]),
    ).toEqual([
      'Text: Das nicht.',
      'Text: Not that.',
      'テキスト：この項目を入力してください。',
      'Text: Verwenden Sie höchstens 10 Zeichen. Es sind 11.',
      'Notiz angelegt.',
    ])
    expect(texts(await site.text('/members', german), 'main p')[0]).toBe('Nur für Mitglieder.')
    const problem = await site.request('/invalid', asking('de', { accept: 'application/json' }))
    const text = 'Verwenden Sie höchstens 10 Zeichen. Es sind 20.'
    expect([problem.headers['content-language'], JSON.parse(problem.text)]).toMatchObject([
      'de',
      { title: 'Nicht verarbeitbar', detail: `text: ${text}`, errors: { text } },
    ])
  })

  test.each([
    [undefined, ['en', 'en']],
    ['*', ['en', 'en']],
    ['fr, de-CH;q=0.8, en;q=0.5', ['de', 'de-CH']],
    ['en;q=0.2, DE-at', ['de-AT', 'de-AT']],
    ['de;q=0, ja;q=0.1', ['ja', 'ja']],
    ['en-GB,en;q=0.9', ['en', 'en-GB']],
    ['en-US,en;q=0.9', ['en', 'en']],
    ['x-,;;q=<script>,de-1-', ['en', 'en']],
  ])('Accept-Language: %s gives %j', async (header, wanted) => {
    expect(JSON.parse(await site.text('/who', header && asking(header)))).toEqual(wanted)
  })

  test('a page says its language and direction, and what it varies by', async () => {
    const { headers, text } = await site.request('/', asking('ar'))
    expect([select(text, 'html')[0], headers]).toMatchObject([
      { lang: 'ar', dir: 'rtl' },
      { 'content-language': 'ar', vary: expect.stringContaining('Accept-Language, Cookie') },
    ])
  })

  const outbox = (to) =>
    readdirSync(site.project.path('var/outbox'))
      .filter((name) => name.endsWith('.json'))
      .map((name) => JSON.parse(readFileSync(site.project.path(`var/outbox/${name}`), 'utf8')))
      .filter((mail) => mail.to === to)

  test('a rule outranks the user, the user the switcher, and that the browser; mail and jobs follow', async () => {
    const [ada, elsewhere] = [new Visitor(site), new Visitor(site)]
    const who = async (visitor, query = '') => JSON.parse((await visitor.request(`/who${query}`, asking('ja'))).text)[0]
    const switched = await ada.submit('/?name=kept', {}, { button: 'Deutsch' })
    expect([switched.url, await who(ada)]).toEqual(['/?name=kept', 'de'])
    const account = { email: 'ada@site.test', password: 'correct horse' }
    await ada.submit('/signup', { ...account, name: 'Ada' }, { form: 1 })
    await elsewhere.submit('/', {}, { button: 'العربية' })
    await elsewhere.submit('/login', account, { form: 1 })
    expect([await who(elsewhere), await who(elsewhere, '?rule=ar'), await who(elsewhere, '?rule=xx')]).toEqual([
      'de',
      'ar',
      'de',
    ])

    await site.request('/mail?to=ADA@site.test&id=1', asking('ja'))
    await site.request('/mail?to=new@site.test&id=2', german)
    await site.request('/mail?to=chosen@site.test&id=3&reader=en', german)
    const [first, ...others] = ['ADA', 'new', 'chosen'].flatMap((name) => outbox(`${name}@site.test`))
    expect([first, ...others].map(({ subject }) => subject)).toEqual(['Hallo, 1', 'Hallo, 2', 'Hello, 3'])
    expect([plain(first.text), select(first.html, 'body')[0].lang]).toEqual([
      expect.stringContaining('1.200,50 €'),
      'de',
    ])

    await elsewhere.submit('/', {}, { button: 'Österreichisches Deutsch' })
    expect(await who(ada)).toBe('de-AT')
    await ada.request('/job')
    await expect.poll(() => outbox('job@site.test')[0]?.subject).toBe('Hallo, Jänner')
  })

  test('the switcher leads nowhere else, and takes no other language or site', async () => {
    const post = (fields, headers) =>
      site.request('/__jifty/language', {
        method: 'POST',
        headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
        body: String(new URLSearchParams({ 'J:LANGUAGE': 'de', ...fields })),
      })
    for (const back of ['https://other.test/', '//other.test', '/\\other.test', 'javascript:1'])
      expect((await post({ 'J:BACK': back })).headers.location).toMatch(/^\/(?![/\\])/)
    expect([
      (await post({ 'J:LANGUAGE': 'xx' })).status,
      (await post({}, { 'sec-fetch-site': 'cross-site' })).status,
    ]).toEqual([400, 403])
  })

  const NOW = '2026-03-31T22:30:00Z'
  test.each([
    ['de', ['date', NOW], '01.04.2026'],
    ['de', ['date', '2026-03-31', { month: 'long' }], 'März'],
    ['de', ['time', NOW], '00:30'],
    ['en', ['time', '14:30'], '2:30 PM'],
    ['ja', ['dateTime', NOW], '2026/04/01 0:30'],
    ['de', ['number', 1234.5], '1.234,5'],
    ['de', ['money', 120050, 'EUR'], '1.200,50 €'],
    ['ja', ['money', 1200, 'JPY'], '￥1,200'],
    ['en', ['money', Number.MAX_SAFE_INTEGER, 'USD'], '$90,071,992,547,409.91'],
    ['de', ['relative', '2026-03-31T19:00:00Z', NOW], 'vor 3 Stunden'],
    ['en', ['relative', '2026-03-31T22:29:30Z', NOW], 'now'],
    ['en', ['relative', '2026-03-30T21:30:00Z', NOW], '2 days ago'],
    ['en', ['relative', '2026-04-02', NOW], 'tomorrow'],
    ['en', ['relative', '2026-01-15', NOW], '3 months ago'],
    ['en', ['relative', '2024-12-31', NOW], '2 years ago'],
    ['en', ['date', null], ''],
  ])('for %s, format %j gives %s', async (language, given, wanted) => {
    expect(plain(await call('/format', language, ...given))).toBe(wanted)
  })

  test('a call that lacks a value names its place', async () => {
    expect((await site.request(`/t?call=${encodeURIComponent('["Hello, {name}",{}]')}`)).status).toBe(500)
    await expect.poll(() => site.output).toMatch(/t\(\) at \S*dispatcher.* no value for \{name\}/)
  })
})

describeInBrowser('in a browser', () => {
  const site = served('built', APP)

  test.each([true, false])(
    'a language is switched and a local date is read, JavaScript %s',
    async (javaScriptEnabled) => {
      const tab = await openTab(site, { javaScriptEnabled, locale: 'ar' })
      await tab.goto('/')
      expect(await styleOf(tab, 'main', 'direction')).toBe('rtl')
      await tab.locator('#languages summary').click()
      if (javaScriptEnabled) expect(await accessibilityViolations(tab)).toEqual([])
      await tab.getByRole('button', { name: 'Deutsch', exact: true }).click()
      await tab.getByLabel('Fällig am').fill('1.2.2026')
      await (javaScriptEnabled
        ? tab.getByLabel('Farbe').focus()
        : tab.getByRole('button', { name: 'Notiz anlegen' }).click())
      await tab.getByText('Gelesen als Sonntag, 1. Februar 2026.').waitFor()
      expect(await tab.getByLabel('Fällig am').inputValue()).toBe('1.2.2026')
    },
  )

  test('each viewer is pushed their own language, and the runtime speaks it', async () => {
    const tabs = [await openTab(site), await openTab(site)]
    await tabs[0].context().addCookies([{ name: 'jifty-language', value: 'de', url: site.origin }])
    for (const tab of tabs) await tab.goto('/count')
    for (const _ of [1, 2]) await site.request('/add')
    await tabs[0].getByText('2 Dateien').waitFor()
    await tabs[1].getByText('2 files').waitFor()
    await tabs[0].goto('/')
    await tabs[0].context().setOffline(true)
    await tabs[0].getByRole('button', { name: 'Notiz anlegen' }).click()
    expect(await tabs[0].getByText('Der Server war nicht erreichbar.').getByRole('button').textContent()).toBe(
      'Erneut versuchen',
    )
  })

  test('in development an edited catalogue shows at once, and a broken one says where', {
    tags: ['slow'],
  }, async () => {
    const project = Project.create(APP)
    const tab = await openTab(await project.serve('dev'), { locale: 'de' })
    await tab.goto('/')
    await tab.getByLabel('Text').fill('typed')
    const editAndLook = () => {
      project.write({ 'locales/de.po': po({ Shop: 'Geschäft' }) })
      return tab.title()
    }
    await expect.poll(editAndLook, { interval: 500 }).toBe('Geschäft')
    expect(await tab.getByLabel('Text').inputValue()).toBe('typed')
    project.write({ 'locales/de.po': po({ Shop: 'Der {Laden}' }) })
    await expect.poll(async () => (await tab.request.get('/', german)).text()).toContain('locales/de.po:6')
    project.write({ 'locales/de.po': po({ Shop: 'Kiosk' }) })
    await expect.poll(async () => (await tab.request.get('/', german)).text()).toContain('Kiosk')
  })
})
