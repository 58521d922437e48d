import { afterEach, expect, test } from 'vitest'
import { scratchFolder, served } from '../support/project.js'
import { openSocket } from '../support/socket.js'

const site = served('mounted', {
  'src/pages/index.tsx': 'export default () => <p>alive</p>',
  'src/connection.ts': `
    import { Connection } from 'jifty-ts'
    export default class extends Connection { receive(message) { this.send('echo', message === 'big' ? 1n : message) } }`,
  'src/dispatcher.ts': `
    import { createReadStream } from 'node:fs'
    import { PassThrough, Readable } from 'node:stream'
    import { dispatcher, on } from 'jifty-ts'
    const pause = () => new Promise((resolve) => setTimeout(resolve, 20))
    export default dispatcher(
      on('/objects', (ctx) => ctx.stream(Readable.from([{ id: 1 }]))),
      on('/numbers', (ctx) => ctx.stream(async function* () { yield 1 })),
      on('/late-number', (ctx) => ctx.stream(async function* () { yield 'a'; await pause(); yield 1 })),
      on('/no-file', async (ctx) => { try { ctx.stream(createReadStream('/no/such/file')) } finally { await pause() } }),
      on('/destroyed', (ctx) => ctx.stream(new PassThrough().destroy())),
      on('/unreadable', () => { throw Object.defineProperty(new Error(), 'detail', { enumerable: true, get() { throw new Error() } }) }),
      on('/nothing', () => { throw undefined }),
      on('/status', (ctx) => ctx.text('a', { status: 42 })),
      on('/timer', (ctx) => { setTimeout(() => { throw new Error('from a timer') }); ctx.text('set') }),
    )`,
})
afterEach(async () => expect(await site.text('/')).toContain('alive'))

test.each(['/objects', '/numbers', '/no-file', '/destroyed', '/unreadable', '/nothing', '/status'])(
  '%s is that request’s 500',
  async (path) => {
    expect((await site.request(path)).status).toBe(500)
  },
)

test('a stream that fails after it has begun is cut off, so that it cannot pass for whole', async () => {
  await expect(site.request('/late-number')).rejects.toThrow('aborted')
})

test('a reply on a socket that is no JSON is logged, and the socket goes on', async () => {
  await site.request('/__jifty/socket')
  const socket = await openSocket(site)
  for (const data of ['big', 'small']) socket.send({ type: 'send', url: '/', data })
  expect(await socket.next()).toMatchObject({ data: 'small' })
  await expect.poll(() => site.output).toContain('serialize a BigInt')
})

test('a socket message that needs a secret which cannot be read closes that socket alone', async () => {
  const server = await site.project.mount({ JIFTY_VAR_DIR: scratchFolder() }, 'mkdir "$JIFTY_VAR_DIR/secret"')
  await server.request('/__jifty/socket')
  const socket = await openSocket(server)
  socket.send({ type: 'watch', url: '/', tokens: ['a.b'] })
  expect([await socket.closed, await server.text('/')]).toEqual([1011, expect.stringContaining('alive')])
})

test('jifty start also outlives a throw in the app’s own timer', async () => {
  const server = await site.project.run('start')
  await server.request('/timer')
  await expect.poll(() => server.output).toContain('from a timer')
  expect(await server.text('/')).toContain('alive')
})
