import { Validator } from '@seriousme/openapi-schema-validator'
import sharp from 'sharp'
import { describe, expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { FILES_APP, keysIn, s3Url, startS3, withFiles } from '../support/files-app.js'
import { texts } from '../support/html.js'
import { png } from '../support/images.js'
import { SLOW, served } from '../support/project.js'
import { callApi } from '../support/rest.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const photo = await sharp({ create: { width: 40, height: 20, channels: 3, background: 'teal' } })
  .jpeg()
  .toBuffer()
const as = (user) => ({ headers: { cookie: `user=${user}` } })
const inPages = ({ url }) => url.replace('/=/file/', '/__jifty/files/')

function describeStore(env, folderOf) {
  const site = served('built', FILES_APP, env)
  const api = (...request) => callApi(site, ...request)
  const create = async (...files) => (await api('POST', 'model/Doc', withFiles({ title: 'A' }, ...files))).body
  const change = ({ id }, values, ...files) => api('PATCH', `model/Doc/id/${id}`, withFiles(values, ...files))
  const stored = () => keysIn(folderOf(site))
  /** Runs `work`, and waits until the store has gained just the keys that it returns. */
  async function expectToGain(work) {
    const before = stored()
    const keys = await work()
    await expect.poll(stored).toEqual([...before, ...keys].sort())
  }

  test('a file is served to those who may read its column, in ranges, and behind the rules', async () => {
    const { cover, sheet } = await create(['cover', 'Zoë’s.jpg', photo], ['sheet', 'a.csv', 'a,b\n1,2'])
    expect(cover).toMatchObject({ name: 'Zoë’s.jpg', type: 'image/jpeg', size: photo.length })
    const whole = await site.request(inPages(cover), as(2))
    expect([whole.bytes, whole.headers]).toMatchObject([
      photo,
      { 'cache-control': 'private, no-cache', 'content-disposition': expect.stringMatching(/^inline.*Zo%C3%AB/) },
    ])
    const part = await site.request(sheet.url, { headers: { range: 'bytes=4-' } })
    expect([part.status, part.text, part.headers['content-range']]).toEqual([206, '1,2', 'bytes 4-6/7'])

    const statusOf = async (path, options) => (await site.request(path, options)).status
    const again = { 'if-none-match': whole.headers.etag }
    expect([
      await statusOf(inPages(cover), { headers: again }),
      await statusOf(inPages(cover), { headers: { ...again, cookie: 'user=3' } }),
      await statusOf(inPages(sheet), as(2)),
      await statusOf(sheet.url, as(2)),
      await statusOf(inPages(cover).replace(cover.key, sheet.key), as(2)),
      await statusOf(inPages(cover), { headers: { 'x-banned': '1' } }),
    ]).toEqual([304, 404, 404, 404, 404, 403])
  })

  test('a thumbnail is made once it is asked for, and goes with its original', () =>
    expectToGain(async () => {
      const doc = await create(['cover', 'a.jpg', photo])
      const replies = await Promise.all([1, 2, 3].map((user) => site.request(doc.cover.thumbnails.small, as(user))))
      expect(replies.map(({ status }) => status)).toEqual([200, 200, 404])
      expect(await sharp(replies[1].bytes).metadata()).toMatchObject({ format: 'webp', width: 8, height: 8 })
      const { cover } = (await change(doc, {}, ['cover', 'cut.jpg', photo.subarray(0, 30)])).body
      expect([(await site.request(cover.thumbnails.small)).status, (await site.request(doc.cover.url)).status]).toEqual(
        [404, 404],
      )
      return [cover.key]
    }))

  test('files go when they are removed, and with their record', () =>
    expectToGain(async () => {
      const doc = await create(['cover', 'a.png', png('a')], ['extras', '1.txt', 'one'], ['extras', '2.txt', ''])
      expect((await api('PUT', `model/Doc/id/${doc.id}`, doc)).body).toEqual(doc)
      const { body } = await change(doc, { cover: null, extras: [doc.extras[1]] }, ['extras', '3.txt', 'three'])
      expect([body.cover, await Promise.all(body.extras.map(({ url }) => site.text(url)))]).toEqual([
        null,
        ['', 'three'],
      ])
      await api('DELETE', `model/Doc/id/${doc.id}`)
      return []
    }))

  test('a cascade takes the files of all that it deletes', () =>
    expectToGain(async () => {
      const folder = async (parent) =>
        (await api('POST', 'model/Folder', withFiles({ parent, pages: [{}] }, ['pages.0.scan', 'p.txt', 'page']))).body
      const [top, other] = [await folder(), await folder()]
      const deep = await folder((await folder(top.id)).id)
      expect(await site.text(deep.pages[0].scan.url)).toBe('page')
      await api('DELETE', `model/Folder/id/${top.id}`)
      return [other.pages[0].scan.key]
    }))

  test('a write that is refused or undone leaves no new file, and takes no old one', () =>
    expectToGain(async () => {
      const [doc, other] = [await create(['cover', 'a.png', png('a')]), await create(['cover', 'b.png', png('b')])]
      const cover = ['cover', 'c.png', png('c')]
      const replies = [
        await change(doc, { title: 'undo' }, cover),
        await change(doc, { title: '' }, cover),
        await change(doc, { cover: other.cover }),
        await api('PATCH', `model/Doc/id/${doc.id}`, withFiles({}, cover), as(2).headers),
      ]
      expect(replies.map(({ status }) => status)).toEqual([409, 422, 422, 403])
      expect((await site.request(doc.cover.url)).bytes).toEqual(png('a'))
      return [doc.cover.key, other.cover.key]
    }))

  test('of two replacements at once, one file is left', () =>
    expectToGain(async () => {
      const doc = await create(['cover', 'a.png', png('a')])
      await Promise.all(['b', 'c', 'd'].map((name) => change(doc, {}, ['cover', 'x.png', png(name)])))
      return [(await api('GET', `model/Doc/id/${doc.id}`)).body.cover.key]
    }))

  test('a program reads a file, and stores one of its own', async () => {
    expect(await site.text(`/copy/${(await create(['extras', 'a.txt', 'hello'])).id}`)).toBe('hello')
  })

  test('a file comes through a continuation', async () => {
    const visitor = new Visitor(site)
    const gate = await visitor.submit('/guarded', {
      title: 'Later',
      extras: [new File(['one'], '1.txt'), new File(['two'], '2.txt')],
    })
    const page = await visitor.get(`/pass${gate.url.replace(/^[^?]*/, '')}`)
    expect(texts(page.text, '.files a')).toEqual(['1.txt', '2.txt'])
  })
}

describeDatabases('attachments on disk', (newDatabase) =>
  describeStore(
    async () => ({ DATABASE_URL: await newDatabase() }),
    (site) => site.project.path('var/files'),
  ),
)

describe('attachments in S3', SLOW, () => {
  let s3
  describeStore(
    async () => {
      s3 = await startS3()
      return { JIFTY_FILES_URL: s3Url(s3.endpoint) }
    },
    () => s3.folder,
  )
})

describeInBrowser('attachments', () => {
  const site = served('built', FILES_APP)
  const send = async (...file) => (await callApi(site, 'POST', 'model/Doc', withFiles({ title: 'A' }, file))).body
  const SCRIPT = '<script>document.title = "ran"</script>'
  const DRAWING = `<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg">${SCRIPT}</svg>`

  test.each([
    ['cover', 'page.png', `<html>${SCRIPT}`, 'page.png holds text/plain, which is not one of: image/*.'],
    ['cover', 'page.svg', `<html>${SCRIPT}`, 'holds text/plain'],
    ['cover', 'big.png', png('x'.repeat(100_000)), 'The limit is 100,000.'],
    ['sheet', 'photo.pdf', photo, 'holds image/jpeg'],
    ['sheet', 'program.csv', Buffer.from([1, 0, 2, 0, 0]), 'holds application/octet-stream'],
    ['sheet', 'notes.txt', 'a', 'notes.txt is not one of: .csv, .pdf.'],
  ])('%s refuses %s by its content', async (column, name, content, message) => {
    expect((await send(column, name, content)).errors).toEqual({ [column]: expect.stringContaining(message) })
  })

  test.each([
    ['a.CSV', Buffer.from('\ufeffa;é', 'utf16le'), 'text/csv'],
    ['a.csv', Buffer.from('a;é', 'latin1'), 'text/csv'],
    ['a.pdf', '%PDF-1.4\n', 'application/pdf'],
  ])('%s is taken as people save it', async (name, content, type) => {
    expect((await send('sheet', name, content)).sheet.type).toBe(type)
  })

  test.each([
    ['a.html', SCRIPT, 'application/octet-stream'],
    ['a.js', 'alert(1)', 'application/octet-stream'],
    ['a.css', 'a {}', 'application/octet-stream'],
    ['a.svg', DRAWING, 'image/svg+xml'],
  ])('%s is only ever a download', async (name, content, type) => {
    const [file] = (await send('extras', name, content)).extras
    expect((await site.request(inPages(file))).headers).toMatchObject({
      'content-type': type,
      'content-disposition': expect.stringMatching(/^attachment/),
      'content-security-policy': expect.stringContaining('sandbox'),
      'x-content-type-options': 'nosniff',
    })
  })

  test('a file that is going to be refused does not vanish when a row is added', async () => {
    const visitor = new Visitor(site)
    const scan = { 'J:A:F-pages.0.scan-CreateFolder': new File(['far too many bytes'], 'big.txt') }
    const saved = await visitor.submit(await visitor.submit('/folder', scan, { button: 'Add' }))
    expect([texts(saved.text, '.error-summary li'), texts(saved.text, '.files li')]).toEqual([
      [expect.stringContaining('The limit is 10.')],
      [expect.stringContaining('choose a file again')],
    ])
  })

  test('OpenAPI says how to send them', async () => {
    const { body: document } = await callApi(site, 'GET', 'openapi.json')
    expect(await new Validator().validate(document)).toEqual({ valid: true })
    const { properties } = document.paths['/=/model/Doc'].post.requestBody.content['multipart/form-data'].schema
    expect(Object.keys(properties)).toEqual(['values', 'cover', 'extras', 'sheet'])
  })

  test.each([true, false])(
    'a file outlasts an error in its form, and is removed by a tick, JavaScript %s',
    async (javaScriptEnabled) => {
      const tab = await openTab(site, { javaScriptEnabled })
      const file = (name, buffer = Buffer.from(name)) => ({ name, mimeType: 'image/png', buffer })
      const save = (outcome) =>
        tab
          .getByRole('button', { name: 'Save' })
          .click()
          .then(() => tab.getByText(outcome).first().waitFor())
      const listed = () => tab.locator('.files a').allTextContents()
      await tab.goto('/')
      await tab.locator('[type=file]').first().setInputFiles(file('me.jpg', photo))
      await tab.locator('[multiple]').setInputFiles([file('1.txt'), file('2.txt')])
      await save('Fill in this field.')
      await tab.getByLabel('Title').fill('Mine')
      await save('Doc created.')
      expect(await listed()).toEqual(['me.jpg', '1.txt', '2.txt'])
      await expect.poll(async () => (await tab.locator('img').boundingBox()).width).toBe(8)
      if (javaScriptEnabled) expect(await accessibilityViolations(tab)).toEqual([])

      await tab.getByLabel('Remove 1.txt').check()
      await tab.locator('[multiple]').setInputFiles(file('3.txt'))
      await save('Doc saved.')
      expect(await listed()).toEqual(['me.jpg', '2.txt', '3.txt'])
      await tab.getByLabel('Remove me.jpg').check()
      await tab.getByRole('button', { name: 'Save' }).click()
      await expect.poll(() => listed().catch(String)).toEqual(['2.txt', '3.txt'])
    },
  )
})
