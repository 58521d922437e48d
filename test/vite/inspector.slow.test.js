import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test, vi } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { select, texts } from '../support/html.js'
import { OBSERVED_APP } from '../support/observed-app.js'
import { scratchFolder, served } from '../support/project.js'
import { watch } from '../support/socket.js'
import { Visitor } from '../support/visitor.js'

const editor = join(scratchFolder(), 'editor')
writeFileSync(editor, '#!/bin/sh\necho "$@" > "$0.opened"\n', { mode: 0o755 })

// No build would take the imports among these.
const FAULTY = {
  'src/pages/wrong-name.tsx': "\nimport { Forn } from 'jifty-ts'\nexport default () => <Forn />",
  'src/pages/wrong-own.tsx': "\nimport { Notes } from '../models/note'\n\nexport default () => Notes.name",
  'src/pages/wrong-path.tsx': "\nimport { Note } from '../models/ntoe'\nexport default () => Note.name",
  'src/jobs/boom.ts': `import { job } from 'jifty-ts'
    export const Boom = job('Boom', { attempts: 1, run() {
      throw new Error('In a job')
    } })`,
  'src/pages/boom.tsx': "import { Boom } from '../jobs/boom'; export default ({ ctx }) => ctx.enqueue(Boom)",
  'src/models/diary.ts': `import { field, model } from 'jifty-ts'
    export const Diary = model('Diary', {
      columns: { text: field.text() }, access: { read: true }, columnRights: { text: { read: () => false } },
    })`,
  'src/pages/diary.tsx': `import { superuser } from 'jifty-ts'
    import { Diary } from '../models/diary'
    export default async ({ ctx }) => {
      const { id } = await Diary.as(superuser).create({ text: 'Dear' })
      return String([(await Diary.as(ctx.user).get(id)).text, await Diary.as(ctx.user).can('delete', id)])
    }`,
}

describe('development', () => {
  const site = served('dev', { ...OBSERVED_APP, ...FAULTY }, { LAUNCH_EDITOR: editor })

  /** The page of the latest visit with this title, and its steps as lines. */
  async function inspected(title) {
    const find = async () => select(await site.text('/__jifty/inspector'), 'tbody a').find(({ text }) => text === title)
    const html = await site.text((await vi.waitUntil(find, { timeout: 15_000 })).href)
    return { html, steps: texts(html, '.steps li').join('\n') }
  }

  describe('the inspector', () => {
    test('shows the rules, the page, the layout, and each query with its line and time', async () => {
      await site.request('/')
      const { html, steps } = await inspected('GET /')
      expect(steps).toMatch(/^rulebefore\(.*\)src\/dispatcher.ts:4[\d.]+ ms$/m)
      expect(steps).toMatch(/^rendersrc\/pages\/index.tsxin the layout Site \(src\/layouts\/default.tsx\)/m)
      expect(steps).toMatch(/^regionnotessrc\/regions\/notes.tsx:4$/m)
      expect(steps).toMatch(/^queryselect .* from "notes" .*src\/regions\/notes.tsx:5[\d.]+ ms$/m)
      expect(steps).toMatch(/^ruleafter/m)
      expect(texts(html, '.repeated p')).toEqual([
        expect.stringContaining('src/regions/notes.tsx:7 ran this 3 times, with other values'),
      ])
    })

    test('shows an action’s result, its mail and its job, the job itself and the push, and no password', async () => {
      const socket = await watch(new Visitor(site), '/')
      await socket.next()
      await new Visitor(site).submit('/', { text: 'Tea', key: 'open sesame' })
      const { html, steps } = await inspected('POST /')
      expect(steps).toMatch(/^actionAddNote run{ text: 'Tea', key: '…' }Succeeded. Noted.src\/actions\/add.ts:5/m)
      expect(steps).toMatch(/^queryinsert into "notes".*'Tea'.*src\/actions\/add.ts:11/m)
      expect(steps).toMatch(/^mailNews.*a@example.test.*Something new/m)
      expect(steps).toMatch(/^enqueueCount/m)
      expect(html).not.toContain('sesame')
      expect((await inspected('Job Count')).steps).toMatch(/^queryselect count.*src\/jobs\/count.ts:4/)
      expect((await inspected('Push to /')).steps).toMatch(/^regionnotes/m)
    })

    test.each([
      ['/closed', /^rulebefore.*aborted: 403 Forbiddensrc\/dispatcher.ts:5/m],
      ['/hidden', /^refusalNote: get\(\) found no record that the read rule lets through4src\/models\/note.ts:3/m],
      ['/remove', /^refusalNote: access refused to delete a record1src\/models\/note.ts:3/m],
      ['/on-get', /^refusalAddNote is denied.*\s+deny by default, on GET/m],
    ])('says why %s was refused', async (path, reason) => {
      await site.request(path)
      expect((await inspected(`GET ${path}`)).steps).toMatch(reason)
    })

    test('flags a request that was refused, and not one that went on without a column or a button', async () => {
      for (const path of ['/on-get', '/remove', '/diary']) await site.request(path)
      await inspected('GET /remove')
      expect((await inspected('GET /diary')).steps).toMatch(
        /^hiddenDiary: columnRights refused to read the column text/m,
      )
      expect(texts(await site.text('/__jifty/inspector'), 'tbody td')).toEqual(
        expect.arrayContaining(['GET /diary', 'GET /remove refused', 'GET /on-get refused']),
      )
    })

    test('shows a region that has crashed in a page that has not', async () => {
      await site.request('/crash-region')
      expect(texts((await inspected('GET /crash-region')).html, '.failed p')).toEqual(['Threw: In a region'])
    })

    test('keeps visitors’ text as text, lists no files and not itself, and keeps only the latest', async () => {
      for (let count = 0; count < 105; count++) await site.request('/<b>x')
      await site.request('/favicon.ico')
      const html = await site.text('/__jifty/inspector')
      expect([texts(html, 'tbody a'), select(html, 'tbody b')]).toEqual([Array(100).fill('GET /<b>x'), []])
    })
  })

  describe('an error', () => {
    const reportIn = (html) => [texts(html, '.crash-message')[0], texts(html, 'h2')[0], texts(html, 'mark')[0].trim()]

    test.each([
      ['a page', '/crash', 'In a page', 'src/pages/crash.tsx:2', 'throw new Error'],
      ['a region', '/crash-region', 'Error: In a region', 'src/regions/broken.tsx:3', 'throw new Error'],
      ['an island, on the server', '/crash-island?early=1', 'Too early', 'src/islands/button.tsx:3', 'throw new Error'],
      ['a misused field', '/misuse', 'has no field "titel"', 'src/pages/misuse.tsx:4', '<Field name="titel"'],
      ['a button that is checked late', '/misuse-late', 'names Other', 'src/pages/misuse-late.tsx:4', '<Submit'],
    ])('in %s leads with the message and the app’s line', async (_where, path, message, place, code) => {
      const html = await site.text(path)
      expect(reportIn(html)).toEqual([expect.stringContaining(message), place, expect.stringContaining(code)])
      const [folded, open] = [
        texts(html, '.stack details').join(),
        texts(html, '.stack li').filter((text) => !/outside the app/.test(text)),
      ]
      expect([folded.includes('/lib/'), open.filter((text) => !text.includes('src/'))]).toEqual([true, []])
    })

    test.each([
      ['wrong-name', 'jifty-ts has no export named "Forn". Did you mean Form?'],
      ['wrong-own', 'has no export named "Notes". Did you mean Note?'],
      ['wrong-path', 'ntoe'],
    ])('in the import of %s leads with its line', async (page, message) => {
      expect(reportIn(await site.text(`/${page}`))).toEqual([
        expect.stringContaining(message),
        `src/pages/${page}.tsx:2`,
        expect.stringContaining('import'),
      ])
    })

    test('in a job shows in the inspector', async () => {
      await site.request('/boom')
      const { html } = await inspected('Job Boom')
      expect(reportIn(html)).toEqual(['Error: In a job', 'src/jobs/boom.ts:3', expect.stringContaining('throw')])
    })

    test('in a misused component has its line in the terminal too', async () => {
      await site.request('/misuse')
      await expect.poll(() => site.output, { timeout: 15_000 }).toMatch(/^At src\/pages\/misuse.tsx:4: .*"titel"/m)
    })

    test('in an action does so beside the form, which keeps its text', async () => {
      const { status, text } = await new Visitor(site).submit('/', { text: 'crash' })
      expect([status, ...reportIn(text)]).toEqual([
        500,
        'Error: In an action',
        'src/actions/add.ts:10',
        expect.stringContaining('throw'),
      ])
      expect(select(text, 'form input')[0].value).toBe('crash')
    })
  })

  describeInBrowser('in a browser', () => {
    test('the tools in the corner are out of the way of an app’s own tests', async () => {
      const page = await openTab(site)
      await page.goto('/')
      await page.locator('jifty-dev-tools').waitFor({ state: 'attached' })
      expect(await page.getByText(/Halos|Inspect/).count()).toBe(0)
    })

    test('halos name the files, and the link leads to this page’s request', async () => {
      const page = await openTab(site)
      // Playwright cannot look into a closed tree.
      await page.addInitScript(() => {
        const { attachShadow } = Element.prototype
        Element.prototype.attachShadow = function () {
          return attachShadow.call(this, { mode: 'open' })
        }
      })
      await page.goto('/')
      await page.getByRole('button', { name: 'Halos' }).click()
      const labels = page.locator('jifty-dev-tools div a')
      await expect
        .poll(() => labels.allTextContents(), { timeout: 15_000 })
        .toEqual([
          'region notes · src/regions/notes.tsx:4',
          'form AddNote · src/pages/index.tsx:6',
          'island · src/islands/button.tsx',
        ])
      const [halo, form] = await Promise.all(
        ['jifty-dev-tools .form', 'main form'].map((own) => page.locator(own).boundingBox()),
      )
      expect(Math.abs(halo.y - form.y) + Math.abs(halo.height - form.height)).toBeLessThan(2)
      await labels.first().click()
      await expect.poll(() => readFileSync(`${editor}.opened`, 'utf8')).toContain('src/regions/notes.tsx')
      await page.getByRole('button', { name: 'Halos' }).click()
      await expect.poll(() => labels.count()).toBe(0)
      await page.getByRole('link', { name: 'Inspect' }).click()
      expect(await page.locator('h1').textContent()).toBe('GET /')
      expect([await accessibilityViolations(page), page.problems]).toEqual([[], []])
    })

    test('an island that throws shows its line, which opens the editor', async () => {
      const page = await openTab(site)
      await page.goto('/crash-island')
      await page.locator('[data-hydrated] button').click()
      const link = page.locator('dialog h2 a')
      expect([await link.textContent(), await page.locator('dialog .crash-message').textContent()]).toEqual([
        'src/islands/button.tsx:5',
        'RangeError: In a click',
      ])
      await link.click()
      await vi.waitFor(
        () => expect(readFileSync(`${editor}.opened`, 'utf8')).toContain('src/islands/button.tsx'),
        15_000,
      )
      expect(page.url()).toMatch(/crash-island$/)
    })

    test('an action that throws shows its line without a page load', async () => {
      const page = await openTab(site)
      await page.goto('/')
      await page.getByLabel('Text').fill('crash')
      await page.getByRole('button', { name: 'Add note' }).click()
      expect(await page.locator('.crash-report h2').textContent()).toBe('src/actions/add.ts:10')
    })
  })
})
