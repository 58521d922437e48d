import { existsSync, readdirSync } from 'node:fs'
import { request } from 'node:http'
import { setTimeout as delay } from 'node:timers/promises'
import fc from 'fast-check'
import { beforeEach, describe, expect, test } from 'vitest'
import { FORMS_APP, formPage } from '../support/forms-app.js'
import { readForm, select, texts } from '../support/html.js'
import { Project, SLOW, served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const files = {
  ...FORMS_APP,
  'jifty.config.ts':
    "export default { origin: 'https://app.test', trustedOrigins: ['https://friend.test'], limits: { bodyBytes: 20000, fields: 60, uploadBytes: 50000, files: 2 } }",
  'src/pages/cycle.tsx': formPage('<Form action={A.Cycle} />'),
  'src/pages/partial.tsx': formPage('<Form action={A.Everything}><Field name="fullName" /><Submit /></Form>'),
  'src/pages/stars.tsx': formPage('<Form action={A.Stars} values={{ stars: 4 }} />'),
  'src/pages/find.tsx': formPage(
    '<><Form action={A.Find} method="get" /><p id="out">{ctx.result(A.Find)?.content.found}</p></>',
  ),
  'src/pages/create.tsx': formPage('<Form action={A.Note} redirect="/echo/notes/:id" />'),
  'src/pages/mapped.tsx': formPage(`
    <Form redirect="/echo/" query={{ literal: 'a b', id: { result: 'first' }, named: { result_of: A.Other, name: 'id' }, asked: { request_argument: 'own' },
      word: { argument: 'first' }, said: { argumentTo: 'second', name: 'text' }, missing: { resultOf: 'first', name: 'nothing' } }}>
      <Action action={A.Note} moniker="second" order={2} bind={{ parent: { result: 'first', name: 'id' } }} />
      <Action action={A.Other} moniker="first" />
      <input name="own" /><Link href="/x/:n" query={{ n: { requestArgument: 'n' }, k: 1 }}>link</Link>
    </Form>`),
  'src/pages/typo.tsx': formPage('<Form action={A.Note}><Field name="txet" /></Form>'),
}

const site = served('built', files)
const trail = async () => JSON.parse(await site.text('/trail'))
const fieldError = (page, name) => texts(page.text, `#Everything-${name}-message`)[0]
let visitor
beforeEach(async () => {
  visitor = new Visitor(site)
  await trail()
})

test('a page with a form sets no cookie and opens no database', async () => {
  expect((await visitor.get('/everything')).headers['set-cookie']).toBeUndefined()
  expect(existsSync(site.project.path('var/app.db'))).toBe(false)
})

describe('a form', () => {
  test('gives typed arguments, redirects with 303 and shows its message once', async () => {
    const typed = {
      fullName: ' ada ',
      bio: 'ab\r\ncd',
      password: 'p',
      age: '３６',
      price: '3,75',
      size: '2',
      topics: ['news', 'jobs'],
      colour: 'red',
      day: '2026-03-01',
      at: '2025-07-01T12:00',
      email: 'a@b.con',
    }
    const reply = await visitor.post(await visitor.get('/everything?locale=de&zone=Europe/London'), typed)
    expect([reply.status, reply.headers.location]).toEqual([303, '/everything?locale=de&zone=Europe%2FLondon'])
    const args = {
      ...typed,
      fullName: 'Ada',
      bio: 'ab\ncd',
      age: 36,
      price: 3.75,
      size: 2,
      at: '2025-07-01T11:00:00.000Z',
      site: null,
      city: null,
      weekly: true,
      source: 'web',
    }
    expect(await trail()).toEqual([['Everything', args]])
    expect(texts((await visitor.follow(reply)).text, '.notice')).toEqual([
      'Everything <done>',
      'Email: Did you mean .com?',
      'Full name: Capitalised.',
    ])
    expect(texts((await visitor.get('/everything')).text, '.notice')).toEqual([])
  })

  test('that fails shows again with 422, its errors tied to its fields, and all that was typed but the password', async () => {
    const typed = {
      fullName: '',
      password: 'hunter2',
      price: '3,75',
      size: '2',
      topics: ['jobs'],
      colour: 'blue',
      weekly: null,
      day: '1/2/26',
      bio: '</textarea>',
    }
    const page = await visitor.submit('/everything', typed)
    expect([page.status, await trail(), page.text.includes('hunter2')]).toEqual([422, [], false])
    const shown = Object.fromEntries(readForm(page.text).fields.map(([name, value]) => [name.split('-')[1], value]))
    expect(shown).toMatchObject({
      price: '3,75',
      size: '2',
      topics: 'jobs',
      colour: 'blue',
      day: '1/2/26',
      bio: '</textarea>',
      password: '',
    })
    expect(shown).not.toHaveProperty('weekly')
    expect(select(page.text, '#Everything-fullName')).toMatchObject([
      { 'aria-invalid': 'true', 'aria-describedby': 'Everything-fullName-hint Everything-fullName-message' },
    ])
    expect(fieldError(page, 'price')).toContain('with a point')
    expect(
      select(page.text, '.error-summary a')
        .map(({ href }) => href)
        .sort(),
    ).toEqual(['bio', 'day', 'fullName', 'price'].map((name) => `#Everything-${name}`))
  })

  test('is validated as a whole once its fields are valid', async () => {
    expect(texts((await visitor.submit('/everything', { fullName: 'A', age: '13' })).text, 'form .notice')).toEqual([
      'Unlucky.',
    ])
    expect(fieldError(await visitor.submit('/everything', { fullName: 'A', size: '3' }), 'size')).toBe('Sold out.')
  })

  test('reads an unticked box as false, and takes nothing for a field that it never showed', async () => {
    await visitor.submit('/everything', { fullName: 'A', weekly: null })
    await visitor.submit('/partial', { fullName: 'B', 'J:A:F-age-Everything': '9' })
    const [[, unticked], [, partial]] = await trail()
    expect([unticked.weekly, unticked.topics, partial]).toEqual([
      false,
      [],
      { fullName: 'B', weekly: true, source: 'web' },
    ])
  })

  test('can have a widget of its own', async () => {
    expect(select((await visitor.get('/stars')).text, '#Stars-stars')).toMatchObject([{ type: 'range', value: '4' }])
  })

  test('binds arguments that the visitor cannot change', async () => {
    const page = await visitor.get('/note')
    const [name, token] = readForm(page.text).fields.find(([wireName]) => wireName.startsWith('J:A-'))
    await visitor.submit(page, { text: 'a', [`J:A:F-parent-${name.slice(4)}`]: '8' })
    const forged = token.replace(/^[^.]+/, (payload) =>
      Buffer.from(Buffer.from(payload, 'base64url').toString().replace(':7', ':8')).toString('base64url'),
    )
    for (const value of [forged, 'Note'])
      expect((await visitor.submit(page, { text: 'b', [name]: value })).status).toBe(422)
    expect(await trail()).toEqual([['Note', { text: 'a', parent: 7 }]])
  })

  test('with bound arguments is of no use to another user', async () => {
    await visitor.submit('/login', { name: 'ada' })
    const reply = await new Visitor(site).submit(await visitor.get('/note'), { text: 'stolen' })
    expect([reply.status, await trail()]).toEqual([422, []])
  })

  test('sent twice at once runs once, with no error; with other text it runs again', async () => {
    const page = await visitor.get('/create')
    const replies = await Promise.all([1, 2, 3].map(() => visitor.post(page, { text: 'same' })))
    expect(replies.map(({ status, headers }) => `${status} ${headers.location}`)).toEqual(
      Array(3).fill('303 /echo/notes/42'),
    )
    await visitor.post(page, { text: 'edited after Back' })
    expect((await trail()).map(([, { text }]) => text)).toEqual(['same', 'edited after Back'])
  })

  test('that names a field wrongly says so', async () => {
    await visitor.get('/typo')
    await expect.poll(() => site.output).toContain('The action Note has no field \\"txet\\". Did you mean text?')
  })
})

describe('the life cycle', () => {
  test.each([
    ['', 200, 'authorize setup canonicalize check validate run cleanup'],
    ['refuse authorize', 403, 'authorize'],
    ['throw authorize', 500, 'authorize'],
    ['refuse setup', 422, 'authorize setup cleanup'],
    ['throw run', 500, 'authorize setup canonicalize check validate run cleanup'],
  ])('%j gives %i', async (mode, status, steps) => {
    const page = await visitor.submit('/cycle', { text: 'kept', mode })
    expect([page.status, (await trail()).join(' '), select(page.text, '#Cycle-text')[0].value]).toEqual([
      status,
      steps,
      mode ? 'kept' : '',
    ])
    expect(page.text).not.toContain('secret detail')
  })
})

describe('several actions', () => {
  const both = { text: 'n', word: 'w' }
  const names = async () => (await trail()).map(([name]) => name)

  test('run in order, and one failure does not stop another', async () => {
    await visitor.submit('/two', both, { button: 'Both' })
    expect(await names()).toEqual(['Other', 'Note'])
    expect([(await visitor.submit('/two', { text: 'n' }, { button: 'Both' })).status, await names()]).toEqual([
      422,
      ['Note'],
    ])
  })

  test('a button picks which run, and the others keep their text', async () => {
    const page = await visitor.submit('/two', { word: 'kept' }, { button: 'Note only' })
    expect([texts(page.text, '.error-summary a'), select(page.text, '#other-word')[0].value]).toEqual([
      ['Text: Fill in this field.'],
      'kept',
    ])
    await visitor.submit(page, { text: 'n' }, { button: 'Note only' })
    expect(await names()).toEqual(['Note'])
  })

  test('a button that needs confirming is asked about first', async () => {
    const asked = await visitor.submit('/two', both, { button: 'Other only' })
    expect([texts(asked.text, '.notice')[0], await names()]).toEqual([expect.stringContaining('Sure?'), []])
    await visitor.submit(asked, {}, { button: 'Other only' })
    expect(await trail()).toEqual([['Other', { word: 'w' }]])
  })

  test('a request argument that is given twice is mapped as a list', async () => {
    const { headers } = await visitor.post(await visitor.get('/mapped'), { ...both, own: ['one', 'two'] })
    expect(new URL(headers.location, 'http://localhost').searchParams.getAll('asked')).toEqual(['one', 'two'])
  })

  test('every form of mapping works in a redirect, an argument and a link', async () => {
    const page = await visitor.get('/mapped?n=a/b')
    expect(select(page.text, 'form a')[0].href).toBe('/x/a%2Fb?k=1')
    const { text } = await visitor.submit(page, { ...both, own: 'mine' })
    expect(JSON.parse(text)).toEqual({
      path: '/echo/',
      literal: 'a b',
      id: '42',
      named: '42',
      asked: 'mine',
      word: 'w',
      said: 'n',
    })
    expect(await trail()).toEqual([
      ['Other', { word: 'w' }],
      ['Note', { text: 'n', parent: 42 }],
    ])
  })

  test('an action that maps from a failed one does not run, and keeps its text', async () => {
    const page = await visitor.submit('/mapped', { text: 'kept' })
    expect([page.status, texts(page.text, 'textarea'), await trail()]).toEqual([422, ['kept'], []])
  })
})

describe('API rules', () => {
  test('the last rule that matches wins', async () => {
    expect(JSON.parse(await site.text('/api', { method: 'POST' }))).toEqual({
      allowed: ['Baz', 'FooBar', 'TrueFooBar'],
      explained:
        'FooBarDeleteTheWorld is denied and visible:\n  allow by default\n  deny /Foo/\n  allow /FooBar/\n  deny /FooBarDeleteTheWorld/',
      all: ['Baz', 'Foo', 'FooBar'],
      visible: ['Baz', 'FooBar'],
      runnable: ['FooBar'],
    })
  })

  test('a denied action is refused, for that request only', async () => {
    expect([(await visitor.submit('/note?deny=Note', { text: 'a' })).status, await trail()]).toEqual([403, []])
    expect((await visitor.submit('/note', { text: 'a' })).status).toBe(200)
  })

  test('GET and HEAD run no action unless a rule allows it', async () => {
    const query = new URLSearchParams(
      readForm((await visitor.get('/note')).text).fields.map(([name, value]) => [name, value || 'text']),
    )
    for (const method of ['GET', 'HEAD']) expect((await site.request(`/note?${query}`, { method })).status).toBe(403)
    expect([(await site.request('/added?to=/&w=x')).status, await trail()]).toEqual([403, []])
    expect(texts((await visitor.submit('/find?allow=Find', { q: 'cats' })).text, '#out')).toEqual(['cats!'])
  })

  test.each([
    ['pattern=.*', 403],
    ['pattern=^[A-Z]', 403],
    ['pattern=^(?!Admin)', 403],
    ['pattern=^Oth', 302],
    ['pattern=.*&allow=Other', 302],
  ])('a catch-all does not open GET: %s gives %i', async (query, status) => {
    expect((await site.request(`/added?to=/&w=x&${query}`)).status).toBe(status)
  })

  test('a catch-all does undo a deny, for posts', async () => {
    expect((await visitor.submit('/note?deny=Note&pattern=.*', { text: 'a' })).status).toBe(200)
  })

  test.each([
    ['/note', 302],
    ['https://friend.test/a', 302],
    ['https://evil.test', 422],
    ['//evil.test', 422],
    ['/\\evil.test', 422],
    ['javascript:1', 422],
  ])('a rule adds actions, and Redirect to %s gives %i', async (to, status) => {
    const reply = await site.request(`/added?allow=Other&w=x&to=${encodeURIComponent(to)}`)
    expect([reply.status, reply.headers.location, await trail()]).toEqual([
      status,
      status === 302 ? to : undefined,
      [['Other', { word: 'x' }]],
    ])
  })
})

describe('where a post comes from, behind a proxy', () => {
  test.each([
    [{ origin: 'https://app.test' }, 303],
    [{ origin: 'https://friend.test', 'sec-fetch-site': 'cross-site' }, 303],
    [{ origin: 'https://evil.test' }, 403],
    [{ origin: 'https://evil.test', host: 'evil.test' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'https://sub.app.test', 'sec-fetch-site': 'same-site' }, 403],
  ])('%j gives %i', async (headers, status) => {
    expect([
      (await visitor.post(await visitor.get('/note'), { text: 'a' }, { headers })).status,
      (await trail()).length,
    ]).toEqual([status, status === 303 ? 1 : 0])
  })
})

describe('uploads and limits', () => {
  const leftOver = () => expect.poll(() => readdirSync(site.project.path('var/uploads'))).toEqual([])
  const post = (path, type, body, more) =>
    site.request(path, { method: 'POST', headers: { 'content-type': type, ...more }, body })
  const URL_ENCODED = 'application/x-www-form-urlencoded'

  test('a file keeps its name and bytes, and is removed afterwards', async () => {
    await visitor.submit('/attach', { file: new File(['%PDF'], 'résumé-日本 "1".pdf') })
    expect(await trail()).toEqual([['résumé-日本 "1".pdf', '%PDF', null, null]])
    await leftOver()
  })

  test('a post that arrives in slow pieces runs as its own user', async () => {
    await visitor.submit('/login', { name: 'ada' })
    const data = new FormData()
    for (const pair of [
      ...readForm((await visitor.get('/attach')).text).fields,
      ['J:A:F-file-Attach', new File(['slow'], 'a.pdf')],
    ])
      data.append(...pair)
    const encoded = new Response(data)
    const outgoing = request(`${site.origin}/attach`, {
      method: 'POST',
      headers: { 'content-type': encoded.headers.get('content-type'), cookie: visitor.cookie },
    })
    const answered = new Promise((resolve) => outgoing.on('response', (reply) => resolve(reply.resume())))
    for (const piece of (await encoded.text()).match(/.{1,200}/gs)) {
      outgoing.write(piece)
      await Promise.all([delay(10), site.request('/me')])
    }
    outgoing.end()
    await answered
    expect(await trail()).toEqual([['a.pdf', 'slow', null, 'ada']])
  })

  test('a field’s own limits are field errors, and the text stays', async () => {
    for (const [file, message] of [
      [new File([Buffer.alloc(6000)], 'a.pdf'), 'The limit is 5,000'],
      [new File(['x'], 'a.exe'), 'not one of'],
    ]) {
      const page = await visitor.submit('/attach', { title: 'kept', file })
      expect([
        page.status,
        texts(page.text, '#Attach-file-message')[0],
        select(page.text, '#Attach-title')[0].value,
      ]).toEqual([422, expect.stringContaining(message), 'kept'])
    }
    await leftOver()
  })

  test('past a limit the request is refused, and nothing is left on disk', async () => {
    const file = (size) => new File([Buffer.alloc(size)], 'a.pdf')
    const page = await visitor.get('/attach')
    const replies = [
      await visitor.post(page, { file: file(60_000) }),
      await visitor.post(page, { file: file(500_000) }, { headers: { 'transfer-encoding': 'chunked' } }),
      await visitor.post(page, { file: [file(1), file(1), file(1)] }),
      await visitor.post(page, { title: 'x'.repeat(30_000) }),
      await post('/note', URL_ENCODED, `a=${'x'.repeat(30_000)}`),
      await post('/note', URL_ENCODED, `a=${'x'.repeat(30_000)}`, { 'transfer-encoding': 'chunked' }),
      await post('/note', URL_ENCODED, 'a=1&'.repeat(61)),
      await post('/json', 'application/json', '['.repeat(5000)),
      await post(
        '/note',
        'multipart/form-data; boundary=x',
        '--x\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\ncut short',
      ),
    ]
    expect(
      replies.map(({ status, text }) => `${status} ${texts(text, 'main p')[0] ?? JSON.parse(text).detail}`),
    ).toEqual([
      ...Array(2).fill('413 The upload is larger than the limit of 48.8 kB.'),
      '413 The form has more than the limit of 2 files.',
      '413 The form’s text is larger than the limit of 19.5 kB.',
      ...Array(2).fill('413 The request is larger than the limit of 19.5 kB.'),
      '413 The form has more than the limit of 60 fields.',
      '400 The JSON is nested deeper than the limit of 20 levels.',
      '400 The form is malformed: Unexpected end of form.',
    ])
    await leftOver()
  })

  test('no mix of wire names and mangled tokens gives a 500 or pollutes a prototype', async () => {
    const { fields, buttons } = readForm((await visitor.get('/two')).text)
    const real = [...fields, ...Object.values(buttons).flat()]
    const piece = fc.constantFrom(
      'J:A-',
      'J:A:F-',
      'J:B-',
      'J:GO',
      'J:ACTIONS',
      'J:C',
      'J:REGION',
      'J:FRAGMENTS',
      '__proto__',
      'constructor',
      '-',
      'note',
      'text',
      '.',
      '!',
      '\0',
    )
    const payload = fc
      .jsonValue()
      .map((value) => `${Buffer.from(JSON.stringify([value, 9e9])).toString('base64url')}.x`)
    const value = fc.oneof(fc.string(), payload, fc.constantFrom(...real.map((pair) => pair[1])))
    const pair = fc.oneof(fc.constantFrom(...real), fc.tuple(fc.string({ unit: piece, maxLength: 4 }), value))
    const kind = fc.constantFrom('GET', 'POST', 'update', 'validate', 'complete')
    const property = fc.asyncProperty(fc.array(pair, { maxLength: 8 }), kind, async (pairs, how) => {
      const body = String(new URLSearchParams(pairs))
      const reply = await (how === 'GET'
        ? site.request(`/two?${body}`)
        : post('/two', URL_ENCODED, body, how === 'POST' ? {} : { 'jifty-request': how }))
      expect(reply.status).toBeLessThan(500)
    })
    await fc.assert(property, { seed: 11, numRuns: 400 })
    expect(await site.text('/json', { method: 'POST', body: '{"__proto__":{"x":1},"y":2}' })).toBe('{"y":2}')
  })
})

test(
  'a form from before a deploy still runs; if its action is gone or its secret changed, its text is shown',
  SLOW,
  async () => {
    const project = Project.create(FORMS_APP)
    const old = await project.serve('built')
    const [note, everything] = await Promise.all(['/note', '/everything'].map((path) => new Visitor(old).get(path)))
    await old.stop()
    project.write({
      'src/pages/everything.tsx': null,
      'src/actions/all.tsx': FORMS_APP['src/actions/all.tsx'].replace('export const Everything', 'const Everything'),
    })
    const next = new Visitor(await project.serve('built'))
    expect(texts((await next.submit(note, { text: 'a' })).text, '.notice')).toEqual(['Note <done>'])
    const gone = await next.submit(everything, { fullName: 'long story', password: 'hunter2' })
    expect([texts(gone.text, '.error'), texts(gone.text, 'textarea')[0]]).toEqual([
      [expect.stringContaining('no longer in use')],
      'long story',
    ])
    expect(gone.text).not.toContain('hunter2')

    const rotated = new Visitor(await project.run('start', { JIFTY_SECRET: 'another secret'.repeat(3) }))
    const stale = await rotated.submit(note, { text: 'still here' })
    expect([stale.status, texts(stale.text, 'textarea')]).toEqual([422, ['still here']])
    expect(texts((await rotated.submit(stale)).text, '.notice')).toEqual(['Note <done>'])
  },
)
