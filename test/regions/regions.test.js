import { readdirSync, readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { beforeEach, expect, test } from 'vitest'
import { select, texts } from '../support/html.js'
import { served } from '../support/project.js'
import { REGIONS_APP } from '../support/regions-app.js'
import { Visitor } from '../support/visitor.js'

const site = served('built', REGIONS_APP)
let visitor
beforeEach(() => {
  visitor = new Visitor(site)
})

const entry = (name) => JSON.parse(readFileSync(site.project.path('dist/jifty.json'))).scripts[`jifty:${name}`]
const tokenOf = (page, name) => select(page.text, `#region-${name}`)[0]['data-region']

function ask(path, fragments, who = visitor) {
  const headers = {
    'content-type': 'application/x-www-form-urlencoded',
    'jifty-request': 'update',
    accept: 'application/json',
  }
  return who.request(path, {
    method: 'POST',
    headers,
    body: String(new URLSearchParams({ 'J:FRAGMENTS': JSON.stringify(fragments) })),
  })
}

test('regions in loops and in each other have qualified names, and state of their own', async () => {
  const { text } = await visitor.get('/list?pager_b.page=3&outer-pager_in.page=2&pager_a.page=-1&pager_a.label=mine')
  expect(
    select(text, 'div')
      .filter((div) => div['data-region'])
      .map(({ id }) => id),
  ).toEqual(['pager_a', 'pager_b', 'outer', 'outer-pager_in'].map((name) => `region-${name}`))
  expect(texts(text, '.page')).toEqual(['a 1', 'b 3', 'in 2'])
})

test('a region that throws or aborts shows that in place, and the page survives', async () => {
  const [thrown, aborted] = [await visitor.get('/broken'), await visitor.get('/broken?abort=1')]
  expect([thrown.status, texts(thrown.text, '#region-broken'), texts(thrown.text, '#out')]).toEqual([
    200,
    ['This part of the page could not be shown.'],
    ['survives'],
  ])
  expect([aborted.status, texts(aborted.text, '#region-broken')]).toEqual([200, ['Not for you']])
})

test.each(['/private', '/alias'])('a fragment of %s reruns the guards that led to it', async (path) => {
  await visitor.submit('/login', { name: 'ada' })
  const token = tokenOf(await visitor.get(path), 'pager_SECRET')
  expect((await ask(path, [{ token }])).text).toContain('SECRET 1')
  await visitor.get('/logout')
  expect((await ask(path, [{ token }])).text).not.toContain('SECRET')
  expect((await ask('/list', [{ token }])).status).toBe(409)
})

test('a token is good for the user who got it, and its props cannot be changed', async () => {
  await visitor.submit('/login', { name: 'ada' })
  const token = tokenOf(await visitor.get('/list'), 'pager_a')
  const forged = token.replace(/^[^.]+/, (payload) =>
    Buffer.from(Buffer.from(payload, 'base64url').toString().replace('"a"', '"x"')).toString('base64url'),
  )
  expect([
    (await ask('/list', [{ token }], new Visitor(site))).status,
    (await ask('/list', [{ token: forged }])).status,
  ]).toEqual([409, 409])
  expect(
    texts(JSON.parse((await ask('/list', [{ token, args: { label: 'x', page: 2 } }])).text).fragments[0], '.page'),
  ).toEqual(['a 2'])
})

test('by path, only a public region can be had, behind its own guards', async () => {
  expect((await ask('/list', [{ path: '/x/../greeting', args: { name: '<i>' } }])).text).toContain('Hello &lt;i>')
  for (const path of ['/pager', '/greeting/../pager', '/private'])
    expect((await ask('/list', [{ path, args: { label: 'x' } }])).status).toBe(404)
  for (const path of ['/greeting/secret', '/greeting/x/../%73ecret', '//greeting//secret']) {
    expect(JSON.parse((await ask('/list', [{ path }])).text)).toEqual({ redirect: expect.stringMatching(/^\/login\?/) })
  }
})

test('no fragment request gives a 500', async () => {
  const token = tokenOf(await visitor.get('/list'), 'pager_a')
  const junk = fc.jsonValue({ maxDepth: 2 })
  const args = fc.dictionary(
    fc.constantFrom('page', 'q', 'name', '__proto__', 'toString'),
    fc.oneof(junk, fc.dictionary(fc.constantFrom('result', 'argument', 'name', 'toString'), junk)),
  )
  const request = fc.record(
    {
      token: fc.oneof(fc.constant(token), junk),
      path: fc.oneof(fc.constantFrom('/greeting', '/pager', '%'), junk),
      args: fc.oneof(args, junk),
      adds: junk,
    },
    { requiredKeys: [] },
  )
  const property = fc.asyncProperty(
    fc.oneof(junk, { weight: 9, arbitrary: fc.array(request, { minLength: 1, maxLength: 1 }) }),
    async (fragments) => {
      expect((await ask('/list', fragments)).status).toBeLessThan(500)
    },
  )
  await fc.assert(property, { seed: 5, numRuns: 600 })
  expect((await ask('/list', Array(51).fill({ token }))).status).toBe(413)
})

test('an island’s props must be data', async () => {
  expect((await visitor.get('/islands?bad=1')).status).toBe(500)
  await expect
    .poll(() => site.output)
    .toContain('props.since of the island src/islands/counter.tsx cannot be sent to the browser')
})

test('a page ships no JavaScript unless it has a form, a region or an island', async () => {
  const scripts = async (path) =>
    select((await visitor.get(path)).text, 'script').map(({ src }) =>
      ['runtime', 'islands', 'shortcuts'].find((name) => src.endsWith(entry(name))),
    )
  expect([await scripts('/'), await scripts('/note'), await scripts('/list'), await scripts('/islands')]).toEqual([
    [],
    ['runtime'],
    ['runtime', 'shortcuts'],
    ['islands'],
  ])
})

test('the runtime, with all that it imports, is under 14 kB gzipped', async () => {
  const folder = site.project.path('dist/client/__jifty/assets/')
  const files = readdirSync(folder, { recursive: true })
  const sources = new Set([readFileSync(folder + entry('runtime'), 'utf8')])
  for (const source of sources)
    for (const [, name] of source.matchAll(/(?:from|import)\s*["'`]\.[^"'`]*\/([^/"'`]+\.js)/g))
      sources.add(readFileSync(folder + files.find((file) => file.endsWith(name)), 'utf8'))
  const size = [...sources].reduce((sum, source) => sum + gzipSync(source, { level: 9 }).length, 0)
  expect([...sources].join()).toContain('J:FRAGMENTS')
  expect(size).toBeLessThan(14_000)
})
