// examples/conduit, as its user would check it.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { PRINTING_SPANS } from '../support/observed-app.js'
import { exec, Project, packageUsing, REPO } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const FOLDER = join(REPO, 'examples/conduit')
const names = execFileSync('git', ['ls-files', '-co', '--exclude-standard'], { cwd: FOLDER, encoding: 'utf8' })
  .trim()
  .split('\n')
const FILES = Object.fromEntries(names.map((name) => [name, readFileSync(join(FOLDER, name), 'utf8')]))
const PACKAGES = 'micromark sharp openid-client vite vitest @types/node @opentelemetry/sdk-trace-node'.split(' ')
const project = Project.create({ ...FILES, 'package.json': packageUsing(...PACKAGES), 'tracing.js': PRINTING_SPANS })
const run = (program, ...args) => exec(join(REPO, 'node_modules/.bin', program), args, project.root)
const password = 'long enough'

beforeAll(() => project.buildByCommand())

test('it type-checks, is translated, and passes its own tests', { timeout: 180_000 }, async () => {
  expect(await run('tsc')).toEqual({ code: 0, output: '' })
  expect(await project.jifty(['po', '--check'])).toMatchObject({ code: 0 })
  expect(await run('vitest', 'run')).toMatchObject({ code: 0 })
})

test('it has no way around the rules or the types, and no superuser outside its job', () => {
  const sources = names.filter((name) => /^src\/.*\.tsx?$/.test(name))
  const using = (pattern) => sources.filter((name) => pattern.test(FILES[name].replace(/\/\/.*|\/\*.*\*\//g, '')))
  expect(using(/withoutAccessControl|\bas (?:[A-Z{]|any|never|unknown|string|number)|[\w)\]]![.,)]|@ts-/)).toEqual([])
  expect(using(/superuser/)).toEqual(['src/jobs/mail.tsx'])
})

describeDatabases('its feeds', (newDatabase) => {
  test('take at most eight queries for a signed-in user', async () => {
    const site = await project.run('start', {
      DATABASE_URL: await newDatabase(),
      NODE_OPTIONS: '--import ./tracing.js',
    })
    const visitors = ['ada', 'bob', 'eve'].map((name) => Object.assign(new Visitor(site), { name }))
    for (const visitor of visitors) {
      await visitor.submit(
        '/signup',
        { name: visitor.name, email: `${visitor.name}@example.test`, password },
        { form: -1 },
      )
      for (let n = 0; n < 5; n++)
        await visitor.submit(
          '/editor',
          { title: `Piece ${n}`, description: 'd', body: 'b', tags: `t${n}, all` },
          { form: -1 },
        )
    }
    const [ada] = visitors
    for (const other of ['bob', 'eve']) await ada.submit(`/profile/${other}`, {}, { form: 1 })
    const spans = () => site.output.split('\n').flatMap((line) => (/^{"span".*}$/.test(line) ? JSON.parse(line) : []))
    for (const path of ['/', '/?feed=following', '/?tag=all']) {
      await ada.get('/about')
      const known = new Set(spans().map(({ traceId }) => traceId))
      expect((await ada.get(path)).text.match(/<article/g)).toHaveLength(10)
      const isOfPage = ({ traceId, attributes }) => !known.has(traceId) && attributes['url.path'] === '/'
      const { traceId } = await vi.waitUntil(() => spans().find(isOfPage), { timeout: 15_000 })
      const queries = spans().filter((span) => span.traceId === traceId && span.attributes['db.query.text'])
      expect([path, queries.length]).toEqual([path, 7])
    }
  })
})

describeInBrowser('in a browser', () => {
  describe.each([true, false])('JavaScript %s', (javaScriptEnabled) => {
    test('a visitor signs up, publishes, favourites and comments', async () => {
      const site = await project.run('start', { DATABASE_URL: `sqlite:${project.path(`${javaScriptEnabled}.db`)}` })
      const page = await openTab(site, { javaScriptEnabled, viewport: { width: 375, height: 700 } })
      const fill = async (values) => {
        for (const [label, value] of Object.entries(values)) await page.getByLabel(label).first().fill(value)
      }
      const press = (name) => page.getByRole('button', { name }).click()
      await page.goto('/signup')
      await fill({ Username: 'ada', Email: 'ada@example.test', Password: password })
      await press('Sign up')
      await page.getByRole('link', { name: 'New article' }).click()
      await fill({ Title: 'On tea', Description: 'Hot', Body: 'Very *hot*', Tags: 'tea' })
      await press('Save')
      await press('Favourite: ♥ 0')
      await page.getByRole('button', { name: 'Unfavourite: ♥ 1' }).waitFor()
      await fill({ Comment: 'Agreed' })
      await press('Post comment')
      await page.locator('article', { hasText: 'Agreed' }).waitFor()
      for (const path of javaScriptEnabled ? [page.url(), '/', '/settings', '/invoices/new'] : []) {
        await page.goto(path)
        const width = await page.evaluate(() => document.documentElement.scrollWidth)
        expect([path, await accessibilityViolations(page), width]).toEqual([path, [], 375])
      }
      expect(page.problems).toEqual([])
    })
  })
})
