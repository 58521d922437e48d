import { utimesSync } from 'node:fs'
import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { fuzz, madeOf } from '../support/fuzz.js'
import { served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const TEXT = '0123456789'
const [BEFORE, MODIFIED, AFTER] = [5, 6, 7].map((day) => new Date(Date.UTC(2021, 10, day, 8, 49, 37)).toUTCString())

const site = served('mounted', {
  'public/digits.txt': TEXT,
  'public/empty.txt': '',
  'src/actions/go.ts':
    "import { action } from 'jifty-ts'; export const Go = action('Go', { authorize: () => true, run: (_args, ctx) => ctx.text('ran') })",
  'src/pages/index.tsx': `import { Form } from 'jifty-ts'; export default () => <Form action="Go" />`,
  'src/dispatcher.ts': `
    import { dispatcher, on } from 'jifty-ts'
    export default dispatcher(
      on('/checked', (ctx) => { ctx.checkPreconditions({ etag: 'v1', lastModified: new Date('${MODIFIED}') }); ctx.text('${TEXT}') }),
      on('/streamed', (ctx) => { ctx.res.set({ ETag: '"v1"', 'Last-Modified': '${MODIFIED}' }); ctx.stream(async function* () { yield '${TEXT}' }) }),
    )`,
})
beforeAll(() => utimesSync(site.project.path('public/digits.txt'), new Date(MODIFIED), new Date(MODIFIED)))

/** TAG in a header stands for the present entity tag. */
async function ask(path, given, method) {
  const { etag } = (await site.request(path)).headers
  const headers = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, value.replace('TAG', etag)]))
  return site.request(path, { headers, method })
}

describe.each(['/digits.txt', '/checked', '/streamed'])('a GET of %s', (path) => {
  test.each([
    [{ 'if-match': '"a,b", TAG' }, 200],
    [{ 'if-match': '*' }, 200],
    [{ 'if-match': '"stale"' }, 412],
    [{ 'if-match': 'W/TAG' }, 412],
    [{ 'if-match': '"stale"', 'if-none-match': 'TAG' }, 412],
    [{ 'if-match': 'TAG', 'if-unmodified-since': BEFORE }, 200],
    [{ 'if-unmodified-since': BEFORE }, 412],
    [{ 'if-unmodified-since': MODIFIED }, 200],
    [{ 'if-unmodified-since': '1' }, 200],
    [{ 'if-none-match': '"stale" ,, W/TAG' }, 304],
    [{ 'if-none-match': '*' }, 304],
    [{ 'if-none-match': 'TAG', 'if-modified-since': BEFORE }, 304],
    [{ 'if-none-match': '"stale"', 'if-modified-since': AFTER }, 200],
    [{ 'if-modified-since': BEFORE }, 200],
    [{ 'if-modified-since': MODIFIED }, 304],
    [{ 'if-modified-since': 'Saturday, 06-Nov-21 08:49:37 GMT' }, 304],
    [{ 'if-modified-since': 'Sat Nov  6 08:49:37 2021' }, 304],
    [{ 'if-modified-since': '2099' }, 200],
  ])('with %j gives %i', async (headers, status) => {
    expect((await ask(path, headers)).status).toBe(status)
  })
})

test.each([
  [{ 'if-match': 'TAG' }, 200],
  [{ 'if-match': '"stale"' }, 412],
  [{ 'if-none-match': '*' }, 412],
  [{ 'if-unmodified-since': BEFORE }, 412],
  [{ 'if-modified-since': AFTER }, 200],
])('a PUT that is checked, with %j, gives %i', async (headers, status) => {
  expect((await ask('/checked', headers, 'PUT')).status).toBe(status)
})

test('a page has no tag to match, and a missing one stays a 404', async () => {
  const headers = { 'if-match': '"any"' }
  const replies = [
    await site.request('/', { headers }),
    await new Visitor(site).submit('/', {}, { headers }),
    await site.request('/missing', { headers }),
  ]
  expect(replies.map(({ status }) => status)).toEqual([412, 412, 404])
})

test.each([
  [{ range: 'bytes=5-' }, 206, '56789'],
  [{ range: 'Bytes=1-2' }, 206, '12'],
  [{ range: 'bytes=-500' }, 206, TEXT],
  [{ range: `bytes=8-${'9'.repeat(400)}` }, 206, '89'],
  [{ range: 'bytes=, 3-4 ,,' }, 206, '34'],
  [{ range: 'bytes=3-5,1-2,4-4' }, 206, '12345'],
  [{ range: 'bytes=50-60,-1' }, 206, '9'],
  [{ range: 'bytes=0-1,5-6' }, 200, TEXT],
  [{ range: 'bytes=-' }, 200, TEXT],
  [{ range: 'bytes=1-2,x' }, 200, TEXT],
  [{ range: 'lines=1-2' }, 200, TEXT],
  [{ range: 'bytes=-0' }, 416, ''],
  [{ range: 'bytes=10-' }, 416, ''],
  [{ range: 'bytes=5-', 'if-match': '"stale"' }, 412, expect.stringContaining('has changed')],
  [{ range: 'bytes=50-', 'if-none-match': 'TAG' }, 304, ''],
  [{ range: 'bytes=9-', 'if-range': MODIFIED }, 206, '9'],
  [{ range: 'bytes=9-', 'if-range': AFTER }, 200, TEXT],
  [{ range: 'bytes=9-', 'if-range': 'W/TAG' }, 200, TEXT],
])('%j gives %i', async (headers, status, text) => {
  expect(await ask('/digits.txt', headers)).toMatchObject({ status, text })
})

test('a range is ignored on HEAD, and on an empty file', async () => {
  const range = 'bytes=-5'
  expect(await ask('/digits.txt', { range }, 'HEAD')).toMatchObject({
    status: 200,
    headers: { 'content-length': '10' },
  })
  expect(await ask('/empty.txt', { range })).toMatchObject({ status: 200, text: '' })
})

test('whatever the range, the reply holds the bytes that it says', () => {
  const number = fc.constantFrom('', '0', '3', '9', '10', '007', '1e1', '-1', '9'.repeat(30))
  const item = fc.oneof(
    fc.tuple(number, number).map((ends) => ends.join('-')),
    madeOf(['-', ' ', '1', '=', 'x'], 3),
  )
  return fuzz(200, fc.array(item, { maxLength: 3 }), async (items) => {
    const { status, headers, text } = await site.request('/digits.txt', { headers: { range: `bytes=${items}` } })
    const [start, end] = headers['content-range']?.match(/\d+/g).map(Number) ?? []
    expect(text).toBe({ 200: TEXT, 206: start <= end && TEXT.slice(start, end + 1), 416: '' }[status])
  })
})
