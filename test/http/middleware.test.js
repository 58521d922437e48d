import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { texts } from '../support/html.js'
import { LIVE_APP } from '../support/live-app.js'
import { Project, REPO } from '../support/project.js'
import { watch } from '../support/socket.js'
import { Visitor } from '../support/visitor.js'

const LATEST = ['morgan', 'helmet', 'cors', 'express-session']
const OLD = ['morgan-1.10.0', 'helmet-3', 'cors-2.8.1', 'express-session-1.17']

const project = Project.create({
  ...LIVE_APP,
  'public/a.txt': 'static',
  'src/pages/visits.tsx': `export default ({ ctx: { req: { session } } }) => <p id="visits" title={'é'.repeat(2000)}>{session.visits = (session.visits ?? 0) + 1}</p>`,
  'jifty.config.ts': `
    import { createRequire } from 'node:module'
    const [morgan, helmet, cors, session] = process.env.PACKAGES.split(' ').map(createRequire(process.cwd() + '/'))
    const all = [morgan('tiny'), helmet?.(), cors?.({ origin: 'https://friend.test' }), session?.({ secret: 's', resave: false, saveUninitialized: false })]
    export default { logLevel: 'warn', middleware: all.filter(Boolean) }`,
})
for (const name of [...LATEST, ...OLD])
  symlinkSync(join(REPO, 'node_modules', name), project.path(`node_modules/${name}`))
beforeAll(() => project.build())

describe.each([
  ['an old morgan alone', OLD.slice(0, 1)],
  ['old middleware', OLD],
  ['the latest middleware', LATEST],
])('behind %s', (_what, packages) => {
  let site
  beforeAll(async () => {
    site = await project.run('start', { PACKAGES: packages.join(' '), JIFTY_VAR_DIR: `var/${packages.join('+')}` })
  })

  test.each([
    ['/plain', 200, 'text/html; charset=utf-8'],
    ['/a.txt', 200, 'text/plain; charset=utf-8'],
    ['/pid', 200, 'application/json; charset=utf-8'],
    ['/missing', 404, 'text/html; charset=utf-8'],
  ])('%s has its headers, and is logged with its length', async (path, status, type) => {
    const reply = await site.request(path)
    expect(reply).toMatchObject({
      status,
      headers: { 'content-type': type, 'content-security-policy': expect.stringContaining("default-src 'self'") },
    })
    await expect.poll(() => site.output).toContain(`GET ${path} ${status} ${reply.bytes.length} -`)
  })

  test('a form is saved, and pushed to an open page', async () => {
    const socket = await watch(new Visitor(site), '/')
    expect(texts((await new Visitor(site).submit('/', { text: 'hello' })).text, 'li')).toEqual(['hello'])
    await expect.poll(() => JSON.stringify(socket.messages)).toContain('hello')
  })

  if (packages.length === 1) return

  test('helmet, cors and express-session each do their part', async () => {
    const visitor = new Visitor(site)
    const visit = (encoding) =>
      visitor.request('/visits', { headers: { origin: 'https://friend.test', 'accept-encoding': encoding } })
    const replies = [await visit('identity'), await visit('br'), await visit('gzip')]
    expect(replies.flatMap(({ text }) => texts(text, '#visits'))).toEqual(['1', '2', '3'])
    expect(replies[1].headers).toMatchObject({
      'x-frame-options': 'SAMEORIGIN',
      'access-control-allow-origin': 'https://friend.test',
      vary: 'Origin, Accept-Encoding',
    })
    expect((await site.request('/', { method: 'OPTIONS', headers: { origin: 'https://friend.test' } })).status).toBe(
      204,
    )
  })
})
