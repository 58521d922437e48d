import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { fuzz, madeOf } from '../support/fuzz.js'
import { sendRaw } from '../support/http.js'
import { served } from '../support/project.js'
import { openSocket } from '../support/socket.js'

const APP = {
  'public/a.txt': 'static',
  'src/pages/index.tsx': "export default ({ ctx }) => { ctx.subs.add({ topic: 'news' }); return <p>home</p> }",
  'src/dispatcher.ts': `
    import { dispatcher, on } from 'jifty-ts'
    export default dispatcher(on('/echo', (ctx) => ctx.text('<' + ctx.get('a') + '>')))`,
}
const H2C = 'Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABkAAQCAAAAAAIAAAAA\r\n'
const FORM = 'Content-Type: application/x-www-form-urlencoded\r\n'
const LAST = 'GET /echo?a=last HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n'

describe.each(['dev', 'built', 'mounted'])('a server that takes sockets, %s', (mode) => {
  const site = served(mode, APP)
  beforeAll(() => site.request('/'))

  test.each([
    ['a GET', [`GET /echo?a=one HTTP/1.1\r\nHost: localhost\r\n${H2C}\r\n`]],
    ['a post', [`POST /echo HTTP/1.1\r\nHost: localhost\r\n${H2C}${FORM}Content-Length: 5\r\n\r\na=`, 'one']],
    [
      'a chunked post',
      [
        `POST /echo HTTP/1.1\r\nHost: localhost\r\n${H2C}${FORM}Transfer-Encoding: chunked\r\n\r\n5\r\na=one\r\n0\r\n\r\n`,
      ],
    ],
  ])('ignores an offer of HTTP/2 on %s, and keeps the connection', async (_what, pieces) => {
    expect((await sendRaw(site.origin, [...pieces, LAST])).text.match(/<\w+>/g)).toEqual(['<one>', '<last>'])
    expect((await openSocket(site)).ws.readyState).toBe(1)
  })

  if (mode === 'dev') return

  test('answers any mix of odd targets, upgrades and headers, and never crashes', async () => {
    const value = madeOf([
      'a',
      ',',
      ';',
      '=',
      '"',
      '%',
      '*',
      '/',
      ':',
      '[',
      ' ',
      'q=',
      '\xff',
      'jifty_session=',
      'http://',
    ])
    const names =
      `Cookie Origin Accept Accept-Encoding Content-Type Content-Encoding Authorization Jifty-Request Range If-Match
      If-None-Match If-Range If-Modified-Since X-Forwarded-Host Sec-WebSocket-Protocol Sec-WebSocket-Extensions`.split(
        /\s+/,
      )
    const request = fc.record({
      method: fc.constantFrom('GET', 'GET', 'HEAD', 'POST', 'OPTIONS', 'PUT'),
      target: fc.oneof(
        fc.constantFrom(
          '/',
          '/a.txt',
          '/__jifty/socket',
          '/__jifty/socket',
          '*',
          'http://[/',
          'http://x',
          '/?J:RETURN=%',
        ),
        madeOf(['/', '%', '..', '?', '#', '\\', '%00', '__jifty/cas/', 'J:GO=']).map((path) => `/${path}`),
      ),
      host: value,
      upgrade: fc.constantFrom('websocket', 'WebSocket', 'h2c', 'TLS/1.0', 'websocket, h2c', ''),
      key: fc.constantFrom('dGhlIHNhbXBsZSBub25jZQ==', 'short'),
      headers: fc.array(fc.tuple(fc.constantFrom(...names), value), { maxLength: 4 }),
      hangsUp: fc.nat(4).map((roll) => roll === 0),
    })
    await fuzz(300, request, async ({ method, target, host, upgrade, key, headers, hangsUp }) => {
      const all = [
        ['Host', host],
        ['Connection', 'Upgrade, close'],
        ['Upgrade', upgrade],
        ['Sec-WebSocket-Key', key],
        ['Sec-WebSocket-Version', 13],
        ...headers,
      ]
      const head = `${method} ${target} HTTP/1.1\r\n${all.map((header) => `${header.join(': ')}\r\n`).join('')}\r\n`
      const { status } = await sendRaw(site.origin, [head], { hangsUp })
      if (!hangsUp) expect(String(status)).toMatch(/^[1-4]\d\d$/)
    })
    expect([await site.text('/echo?a=alive'), site.output]).toEqual([
      '<alive>',
      expect.not.stringContaining('"level":50'),
    ])
  })
})
