import { request } from 'node:http'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Signer } from '../../lib/session/signer.js'
import { served } from '../support/project.js'
import { openSocket } from '../support/socket.js'

const GIGABYTE = 2 ** 30
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const JSON_BODY = { 'content-type': 'application/json' }
const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' }
const part = (extra) => `--b\r\nContent-Disposition: form-data; name="a"${extra}\r\n\r\n`

// A heap this small could hold none of the inputs below.
const site = served(
  'built',
  {
    'src/pages/index.tsx': 'export default () => <p>alive</p>',
    'src/connection.ts': "import { Connection } from 'jifty-ts'; export default class extends Connection {}",
    'src/dispatcher.ts':
      "import { dispatcher, on } from 'jifty-ts'; export default dispatcher(on('/json', async (ctx) => ctx.json(await ctx.readJson())))",
  },

  { NODE_OPTIONS: '--max-old-space-size=64' },
)

/** Sends `piece` over and over, up to a gigabyte, and stops when the server answers. */
function flood(path, headers, start, piece) {
  return new Promise((resolve, reject) => {
    const chunk = Buffer.from(piece.repeat(Math.ceil(65_536 / piece.length)))
    let sent = 0
    const outgoing = request(site.origin + path, { method: 'POST', headers }, async (reply) => {
      const answeredAfter = sent
      sent = GIGABYTE
      resolve({ status: reply.statusCode, text: (await reply.toArray()).join(''), answeredAfter })
      outgoing.destroy()
    }).on('error', reject)
    const pump = () => {
      sent += chunk.length
      if (sent < GIGABYTE) outgoing.write(chunk, () => setImmediate(pump))
    }
    outgoing.write(start, pump)
  })
}

test.each([
  ['a form', '/', FORM, 'a=', 'x', 'limit of 1 MB'],
  ['JSON', '/json', JSON_BODY, '', '[', 'limit of 1 MB'],
  ['a multipart field', '/', MULTIPART, part(''), 'x', 'limit of 1 MB'],
  ['a run of multipart fields', '/', MULTIPART, '', `${part('')}x\r\n`, 'limit of 1000 fields'],
  ['a file', '/', MULTIPART, part('; filename="a"'), 'x', 'limit of 20 MB'],
  ['a run of files', '/', MULTIPART, '', `${part('; filename="a"')}x\r\n`, 'limit of 20 files'],
  ['a multipart preamble', '/', MULTIPART, '', 'x', 'limit of'],
])('%s without end is refused early', async (_what, path, headers, start, piece, cause) => {
  const { status, text, answeredAfter } = await flood(path, headers, start, piece)
  expect([status, text]).toEqual([413, expect.stringContaining(cause)])
  expect(answeredAfter).toBeLessThan(GIGABYTE / 10)
  expect(await site.text('/')).toContain('alive')
})

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const post = (headers, body) => ({ method: 'POST', headers, body })

test.each([
  ['a path', `/${'a'.repeat(5000)}`, {}, 414, '4096'],
  ['headers', '/', { headers: { cookie: 'a'.repeat(20_000) } }, 431, ''],
  ['fields', '/', post(FORM, 'a&'.repeat(400_000)), 413, '1000 fields'],
  ['actions', '/', post(FORM, many(101, (index) => `J:A-a${index}=x`).join('&')), 413, '100 actions'],
  ['nesting', '/json', post(JSON_BODY, '['.repeat(900_000)), 400, '20 levels'],
  ['a compressed body', '/json', post({ ...JSON_BODY, 'content-encoding': 'gzip' }, 'x'), 415, 'uncompressed'],
])('past the limit on %s, the reply names the cause', async (_what, path, options, status, cause) => {
  expect(await site.request(path, options)).toMatchObject({ status, text: expect.stringContaining(cause) })
})

test('a huge socket message closes the socket, and the server goes on', async () => {
  const socket = await openSocket(site)
  socket.ws.on('error', () => {}).send(Buffer.alloc(80 * 2 ** 20))
  expect([1009, 1006]).toContain(await socket.closed)
  expect(await site.text('/')).toContain('alive')
})

test('a signed token gives back its data, and nothing once any of it is changed', () => {
  const signer = new Signer(() => 'secret')
  const edits = fc.record({ at: fc.nat(), cut: fc.nat(3), text: fc.string({ unit: 'binary', maxLength: 3 }) })
  const property = fc.property(fc.jsonValue(), edits, fc.anything(), (data, { at, cut, text }, junk) => {
    const token = signer.sign('form', data)
    const start = at % (token.length + 1)
    const edited = token.slice(0, start) + text + token.slice(start + cut)
    expect(JSON.stringify(signer.verify('form', token))).toBe(JSON.stringify(data))
    expect([
      edited === token ? undefined : signer.verify('form', edited),
      signer.verify('form', junk),
      signer.verify('step', token),
      signer.verify('form', signer.sign('form', data, Date.now() - 1000)),
      new Signer(() => 'another').verify('form', token),
    ]).toEqual([undefined, undefined, undefined, undefined, undefined])
  })
  fc.assert(property, { seed: 1, numRuns: 1000 })
})
