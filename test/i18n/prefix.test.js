import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { select } from '../support/html.js'
import { po } from '../support/po.js'
import { Project, SLOW, served } from '../support/project.js'

const PAGES = {
  'locales/de.po': po({ Notes: 'Notizen' }),
  'public/logo.svg': '<svg/>',
  'src/models/note.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    export const Note = model('Note', { columns: { text: field.text({ required: true }) }, currentUserCan: allowAll })`,
  'src/regions/notes.tsx': `
    import { region } from 'jifty-ts'
    import { Note } from '../models/note'
    export default region({ live: true }, async ({ ctx }) => <p>{ctx.t('Notes')} {await Note.as(ctx.user).count()}</p>)`,
  'src/pages/index.tsx': `
    import { Link } from 'jifty-ts'
    export const meta = { title: 'Notes' }
    export default ({ ctx }) => <><Link href="/about">About</Link><img alt="" src={ctx.url('/logo.svg')} /></>`,
  'src/pages/about.tsx': "export const meta = { title: 'Notes' }; export default () => 'About'",
  'src/pages/locale.tsx': 'export default ({ ctx }) => ctx.text(ctx.locale)',
  'src/pages/secret.tsx': "export default () => 'Secret'",
  'src/pages/notes.tsx': `
    import { Form } from 'jifty-ts'
    import Notes from '../regions/notes'
    export default ({ ctx }) => <><Notes /><Form action="CreateNote" submit="Send" /><a href={ctx.base + '/about'}>Plain</a></>`,
}
const withConfig = (config) => ({ ...PAGES, 'jifty.config.ts': `export default { ${config} }` })
const PREFIXED = "languages: ['en', 'de', 'pt-BR'], languagePrefix: true, origin: 'https://site.test'"

describe('with a prefix, under a base path', () => {
  const guard = "(req, res, next) => req.path === '/secret' ? res.sendStatus(403) : next()"
  const site = served('built', withConfig(`${PREFIXED}, base: '/app', middleware: [${guard}]`))

  test('the URL decides, and links keep it, but for files', async () => {
    const { text, headers } = await site.request('/app/de?page=2', {
      headers: { 'accept-language': 'en', cookie: 'jifty-language=en' },
    })
    expect([
      select(text, 'html')[0].lang,
      select(text, 'main a')[0].href,
      select(text, 'img')[0].src,
      headers.vary,
    ]).toEqual(['de', '/app/de/about', '/app/logo.svg', 'Accept-Language, Cookie, Accept-Encoding'])
    expect(select(text, 'link').flatMap(({ hreflang, href }) => (hreflang ? `${hreflang} ${href}` : []))).toEqual([
      'en https://site.test/app/en/?page=2',
      'de https://site.test/app/de/?page=2',
      'pt-BR https://site.test/app/pt-BR/?page=2',
      'x-default https://site.test/app/?page=2',
    ])
  })

  test('a browser with none is sent to its own, and a program is answered where it asks', async () => {
    const ask = (path, accept) => site.request(path, { headers: { accept, 'accept-language': 'pt' } })
    expect((await ask('/app/about?a=%20', 'text/html')).headers).toMatchObject({
      location: '/app/pt-BR/about?a=%20',
      vary: expect.stringContaining('Accept-Language'),
    })
    const replies = [
      await ask('/app/about', '*/*'),
      await ask('/app/logo.svg', 'text/html'),
      await ask('/app/de/de/about', 'text/html'),
    ]
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 404])
  })

  test('the browser’s region counts, if it is one of that language', async () => {
    const ask = (path) => site.text(path, { headers: { 'accept-language': 'de-CH' } })
    expect([await ask('/app/de/locale'), await ask('/app/en/locale')]).toEqual(['de-CH', 'en'])
  })

  test.each(['/de/secret', '/DE/secret', '/pt-br/secret?x'])('middleware guards %s too', async (path) => {
    expect((await site.request(`/app${path}`)).status).toBe(403)
  })

  describeInBrowser('in a browser', () => {
    test.each([true, false])(
      'forms, pushes, plain links and Back stay in the language, JavaScript %s',
      async (javaScriptEnabled) => {
        const tab = await openTab(site, { javaScriptEnabled })
        const path = () => new URL(tab.url()).pathname
        await tab.goto('/app/notes')
        await tab.locator('#languages summary').click()
        await tab.getByRole('link', { name: 'Deutsch' }).click()
        await tab.getByRole('button', { name: 'Senden' }).click()
        await tab.getByText('Text: Füllen Sie dieses Feld aus.').waitFor()
        await tab.getByLabel('Text').fill('One')
        await tab.getByRole('button', { name: 'Senden' }).click()
        await tab.getByText(`Notizen ${javaScriptEnabled ? 1 : 2}`).waitFor()
        await tab.getByRole('link', { name: 'Plain' }).click()
        await tab.getByRole('heading', { name: 'Notizen' }).waitFor()
        expect(path()).toBe('/app/de/about')
        await tab.goBack()
        expect(path()).toBe('/app/de/notes')
      },
    )
  })
})

test('a static export has every language', SLOW, async () => {
  const project = Project.create(withConfig(PREFIXED))
  await project.build()
  expect(await project.jifty(['export', 'out'])).toMatchObject({ code: 0 })
  expect(existsSync(project.path('out/index.html'))).toBe(true)
  expect(readFileSync(project.path('out/de/about/index.html'), 'utf8')).toContain('Notizen')
})

describe('one language', () => {
  const plain = served('built', {
    ...withConfig("lang: 'de'"),
    'locales/de.po': 'Another tool’s file',
    'src/pages/own.tsx':
      "export default ({ ctx }) => { ctx.t = (text) => text + '!'; ctx.language = 'own'; ctx.json([ctx.t('Mine'), ctx.language]) }",
  })
  const german = served('built', withConfig("languages: ['de']"))

  test('with no `languages` adds nothing to a page, reads no catalogue, and leaves an app its own ctx.t', async () => {
    const { text, headers } = await plain.request('/notes', { headers: { 'accept-language': 'de' } })
    expect([headers.vary, headers['content-language'], /jifty-text|languages|dir=/.test(text)]).toEqual([
      'Accept-Encoding',
      undefined,
      false,
    ])
    expect([text, await plain.text('/own')]).toEqual([expect.stringContaining('Working…'), '["Mine!","own"]'])
  })

  test('with only German is German for all, with no switcher', async () => {
    const { text, headers } = await german.request('/notes', { headers: { 'accept-language': 'en' } })
    expect([headers.vary, select(text, '#languages'), text]).toEqual([
      'Accept-Encoding',
      [],
      expect.stringContaining('Einen Moment…'),
    ])
  })
})
