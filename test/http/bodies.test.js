import { readdirSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { fuzz, madeOf } from '../support/fuzz.js'
import { texts } from '../support/html.js'
import { sendRaw } from '../support/http.js'
import { SLOW, scratchFolder, served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const site = served('mounted', {
  'src/actions/attach.ts': `
    import { action, field } from 'jifty-ts'
    export const Attach = action('Attach', { fields: { file: field.file(), note: field.text() }, authorize: () => true, run: () => ({ message: 'Attached' }) })`,
  'src/pages/index.tsx': `import { Form } from 'jifty-ts'; export default () => <Form action="Attach" />`,
  'src/dispatcher.ts': `
    import { dispatcher, on } from 'jifty-ts'
    export default dispatcher(on('/echo', (ctx) => ctx.json(ctx.getAll('a'))))`,
})

const MULTIPART = 'multipart/form-data; boundary=b'
const FORM = 'application/x-www-form-urlencoded'
const post = (type, body) =>
  site.request('/echo', { method: 'POST', headers: { 'content-type': type }, body: Buffer.from(body, 'latin1') })
const inCharset = (charset, bytes) =>
  `--b\r\nContent-Disposition: form-data; name="a"\r\nContent-Type: text/plain; charset=${charset}\r\n\r\n${bytes}\r\n--b--\r\n`

test.each([
  [MULTIPART, inCharset('utf-8', '\xc3\xa9'), 'é'],
  [MULTIPART, inCharset('iso-8859-1', '\xe9'), 'é'],
  [`${FORM}; charset=ISO-8859-1`, 'a=%E9', 'é'],
  [`${FORM}; charset="windows-1251"`, 'a=%E4\xe0', 'да'],
  [FORM, 'a=100% \xc3\xa9%21+', '100% é! '],
])('%s is read in its character set: %j', async (type, body, text) => {
  expect(JSON.parse((await post(type, body)).text)).toEqual([text])
})

test.each([
  [MULTIPART, inCharset('windows-1251', 'hi')],
  [MULTIPART, inCharset('nonsense', 'hi')],
  [`${FORM}; charset=nonsense`, 'a=hi'],
])('%s in a character set that cannot be read is refused', async (type, body) => {
  expect(await post(type, body)).toMatchObject({ status: 415, text: expect.stringContaining('Send it as UTF-8') })
})

test('any text in a form comes back as it was sent', () =>
  fuzz(100, fc.array(fc.string({ unit: 'grapheme' }), { maxLength: 3 }), async (values) => {
    const body = String(new URLSearchParams(values.map((value) => ['a', value])))
    expect(JSON.parse((await post(FORM, body)).text)).toEqual(values)
  }))

describe('odd multipart bodies', () => {
  const charset = fc.constantFrom('utf-8', 'utf-16le', 'koi8-r', 'base64', '', '""', 'constructor', '\xff')
  const parameter = fc.oneof(
    fc.constantFrom('; name="a"', '; name=""', '; name=__proto__', '; name="J:A-x"', '; name="J:A:F-file-x"'),
    fc.constantFrom('; filename="a.txt"', '; filename=""', '; filename="../../x"', '; filename="\0"'),
    charset.map((name) => `; filename*=${name}''%e9%`),
    madeOf([';', '=', '"', '\\', '*', ' ', 'name', '\r\n', '\xe9']),
  )
  const header = fc.oneof(
    fc.array(parameter, { maxLength: 3 }).map((all) => `Content-Disposition: form-data; name="a"${all.join('')}`),
    fc.array(parameter, { maxLength: 3 }).map((all) => `Content-Disposition: form-data${all.join('')}`),
    charset.map((name) => `Content-Type: text/plain; charset=${name}`),
    fc.constantFrom('Content-Type: application/octet-stream', 'Content-Type: multipart/mixed; boundary=b'),
    fc.constantFrom('Content-Transfer-Encoding: base64', ' folded', ':', `Long: ${'x'.repeat(20_000)}`),
  )
  const content = madeOf(['x', '\r\n', '--b', '--', '\r', '\0', '\xff', 'y'.repeat(40_000)], 4)
  const part = fc
    .tuple(fc.array(header, { minLength: 1, maxLength: 2 }), content)
    .map(([headers, bytes]) => `--b\r\n${headers.join('\r\n')}\r\n\r\n${bytes}\r\n`)
  const sending = fc.record({
    whole: fc.array(part, { maxLength: 5 }).map((parts) => `${parts.join('')}--b--\r\n`),
    epilogue: content,
    cutAt: fc.option(fc.nat(), { freq: 2 }),
    splitAt: fc.nat(),
    hangsUp: fc.nat(4).map((roll) => roll === 0),
  })
  const sendOdd = (server, allowed) =>
    fuzz(200, sending, async ({ whole, epilogue, cutAt, splitAt, hangsUp }) => {
      const body = cutAt === null ? whole + epilogue : whole.slice(0, cutAt % whole.length)
      const length = body.length + (hangsUp ? 10 : 0)
      const head = `POST /echo HTTP/1.1\r\nHost: x\r\nContent-Type: ${MULTIPART}\r\nContent-Length: ${length}\r\n\r\n`
      const split = splitAt % (body.length + 1)
      // The second request is answered only if the first was read to its end.
      const next = hangsUp ? '' : 'GET /echo?a=next HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n'
      const { status, text } = await sendRaw(server.origin, [head + body.slice(0, split), body.slice(split) + next], {
        hangsUp,
      })
      if (!hangsUp) expect([allowed.includes(status) || status, text.endsWith('["next"]')]).toEqual([true, true])
    })

  test('are answered, end no process and leave no file', async () => {
    await sendOdd(site, [200, 400, 415])
    await expect.poll(() => readdirSync(site.project.path('var/uploads'))).toEqual([])
    expect(site.output).not.toContain('"level":50')
  })

  describe.each([
    ['cannot be written to', 'touch "$JIFTY_VAR_DIR/uploads"', 'EEXIST'],
    ['is full', 'ulimit -f 8', 'EFBIG'],
  ])('on a disk that %s', SLOW, (_state, shell, code) => {
    test('are answered too; an upload gets a 503 that keeps the text, and the log names the folder', async () => {
      const folder = scratchFolder()
      const server = await site.project.mount({ JIFTY_VAR_DIR: folder }, shell)
      const file = new File([Buffer.alloc(300_000)], 'big.bin')
      const { status, text } = await new Visitor(server).submit('/', { file, note: 'typed after the file' })
      expect([status, texts(text, '.rescued textarea'), text.includes(folder)]).toEqual([
        503,
        ['typed after the file'],
        false,
      ])
      await expect.poll(() => server.output).toContain(`could not be stored in ${folder}/uploads: ${code}`)
      await sendOdd(server, [200, 400, 415, 503])
    })
  })
})

test('a query that starts with a question mark keeps it', async () => {
  expect(JSON.parse(await site.text('/echo??a=1&a=2'))).toEqual(['2'])
})
