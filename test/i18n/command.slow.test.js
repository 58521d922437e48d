import { existsSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { parsePo } from '../../lib/i18n/po.js'
import { HEADER, po } from '../support/po.js'
import { exec, Project, REPO } from '../support/project.js'

const APP = {
  'jifty.config.ts': "export default { languages: ['en', 'de', 'de-AT'] }",
  'src/shared.ts': "export const SIZES = [{ value: 's', label: 'Small' }]; export const MARKED = /* t */ 'Marked'",
  'src/models/all.ts': `
    import { field, model, ValidationError } from 'jifty-ts'
    import { SIZES } from '../shared'
    const TOO_SOON = 'Too soon.'
    export const BlogPost = model('BlogPost', {
      columns: {
        dueOn: field.date({ hint: 'A hint', validate(day, { warn }) { if (day < '2000') return TOO_SOON; warn('Mind it.') } }),
        size: field.select({ label: 'How big?', options: SIZES }),
      },
      access: {},
      hooks: { beforeCreate() { throw new ValidationError({ size: 'Not now.' }) } },
    })`,
  'src/actions/all.ts': `
    import { action } from 'jifty-ts'
    export const SayHello = action('SayHello', { authorize: () => true, run: (_, ctx) => {
      ctx.log.warn('For the log')
      return ctx.user.id ? { message: 'Said.' } : { error: \`No, \${ctx.path}\` }
    } })`,
  'src/pages/index.tsx': `
    import { Form } from 'jifty-ts'
    export const meta = { title: 'Welcome' }
    export default ({ ctx, ctx: { t, t: say } }) => {
      ctx.navigation.add('Start', '/')
      return [t('Hello there, {name}', { name: 1 }), say.rich('<b>Bo' + 'ld</b>', {}), say('Open', { $context: 'door' }), t('Sign in'), <Form submit="G&#111;" />]
    }`,
}
const entriesOf = (project, file) => parsePo(readFileSync(project.path(file)), file).slice(1)

test('finds what is written and what is declared, but not what the framework has translated', async () => {
  const project = Project.create(APP)
  const { code, output } = await project.jifty(['po'])
  expect([code, output]).toEqual([
    0,
    expect.stringMatching(/locales\/de.po: 18 to translate.*src\/actions\/all.ts:5: a text with/s),
  ])
  expect(
    entriesOf(project, 'locales/de.po')
      .map(({ source }) => source)
      .sort(),
  ).toEqual(
    '<b>Bold</b>|A hint|Blog post|Blog posts|Due on|Go|Hello there, {name}|How big?|Marked|Mind it.|Not now.|Open|Said.|Say hello|Small|Start|Too soon.|Welcome'.split(
      '|',
    ),
  )
  expect(readFileSync(project.path('locales/de.po'), 'utf8')).toContain(
    '#: src/pages/index.tsx:6\nmsgctxt "door"\nmsgid "Open"',
  )
  expect(existsSync(project.path('locales/en.po'))).toBe(false)
})

test('merges without losing anything, and a second run changes nothing', async () => {
  const header = `# Ours\n${HEADER.replace('UTF-8', 'ISO-8859-1')}"X-Generator: Poedit 3.4\\n"\n`
  const old = `${po({ 'Hello here, {name}': 'Grüß dich, {name}', Dropped: 'Weg', 'Sign out': 'Tschüs' }, header)}
# Check this
#, fuzzy
msgid "Go"
msgstr "Los"

#~ msgid "Welcome"
#~ msgstr "Willkommen"
`
  const project = Project.create({ ...APP, 'locales/de.po': Buffer.from(old.replaceAll('\n', '\r\n'), 'latin1') })
  const { output } = await project.jifty(['po'])
  expect(output).toMatch(/de.po: 17 to translate.*"Go" \(fuzzy\).*de-AT.po: 17 to translate/s)
  const translated = entriesOf(project, 'locales/de.po').filter(({ translation }) => translation)
  expect(
    translated
      .map(({ source, translation, flags, isObsolete }) => [source, translation, flags.includes('fuzzy'), isObsolete])
      .sort(),
  ).toEqual([
    ['Dropped', 'Weg', false, true],
    ['Go', 'Los', true, false],
    ['Hello here, {name}', 'Grüß dich, {name}', false, true],
    ['Hello there, {name}', 'Grüß dich, {name}', true, false],
    ['Sign out', 'Tschüs', false, false],
    ['Welcome', 'Willkommen', false, false],
  ])
  const merged = readFileSync(project.path('locales/de.po'), 'utf8')
  expect(merged).toMatch(/^# Ours.*charset=UTF-8.*Poedit.*# Check this/s)
  await project.jifty(['po'])
  expect(readFileSync(project.path('locales/de.po'), 'utf8')).toBe(merged)
})

test('--check writes nothing and fails, and a language that is not shipped lists the stock text', async () => {
  const project = Project.create({ ...APP, 'jifty.config.ts': "export default { languages: ['en', 'nl'] }" })
  expect(await project.jifty(['po', '--check'])).toEqual({
    code: 1,
    output: expect.stringMatching(/nl.po: 4\d\d to translate/),
  })
  expect(existsSync(project.path('locales'))).toBe(false)
})

test('a broken catalogue is left as it is; the build warns of it, and the app does not start', async () => {
  const broken = po({ 'Hello there, {name}': 'Hallo {nom}' })
  const project = Project.create({ ...APP, 'locales/de.po': broken })
  const message = expect.stringContaining('locales/de.po:6: The translation has {nom}')
  expect([
    await project.jifty(['po']),
    await project.jifty(['build']),
    await project.jifty(['start', '--port', '0']),
  ]).toEqual([
    { code: 1, output: message },
    { code: 0, output: message },
    { code: 1, output: message },
  ])
  expect(readFileSync(project.path('locales/de.po'), 'utf8')).toBe(broken)
})

test.each([
  ["languages: ['en', 'German']", 'has "German", which is no language tag'],
  ['languagePrefix: true', 'needs languages'],
  ['', 'This app has no languages'],
])('the setting %s is explained', async (setting, message) => {
  const project = Project.create({ ...APP, 'jifty.config.ts': `export default { ${setting} }` })
  expect(await project.jifty(['po'])).toEqual({ code: 1, output: expect.stringContaining(message) })
})

test('the example site is all translated', async () => {
  expect(await exec(process.execPath, ['lib/cli/main.js', 'po', '--check'], REPO)).toEqual({
    code: 0,
    output: 'locales/de.po: all is translated.\n',
  })
})
