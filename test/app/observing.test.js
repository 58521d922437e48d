import { readFileSync } from 'node:fs'
import { describe, expect, test, vi } from 'vitest'
import { select, texts } from '../support/html.js'
import { OBSERVED_APP, PRINTING_SPANS } from '../support/observed-app.js'
import { Project, packageUsing, served } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const linesOf = ({ output }) => output.split('\n').flatMap((line) => (/^{.*}$/.test(line) ? JSON.parse(line) : []))
const logged = (site, isWanted) => vi.waitUntil(() => linesOf(site).find(isWanted), { timeout: 15_000 })

const APP = {
  ...OBSERVED_APP,
  'package.json': packageUsing('@opentelemetry/sdk-trace-node', 'kysely'),
  'jifty.config.ts': 'export default { slowQueryMs: Number(process.env.SLOW_MS ?? 500) }',
  'src/pages/slow.tsx': `import { sql } from 'kysely'
    export default async ({ ctx }) => {
      const query = sql\`with recursive n(i) as (select 1 union all select i + 1 from n where i < 1000000) select count(*) from n where \${'a secret'} <> ''\`
      await query.execute(ctx.db.withoutAccessControl())
    }`,
  'tracing.js': PRINTING_SPANS,
}

describe('in production', () => {
  const site = served('built', APP, { LOG_LEVEL: 'info' })

  test('a request’s lines in the log share an id, which a visitor cannot choose', async () => {
    await site.request('/says', { headers: { 'x-request-id': 'chosen' } })
    const { requestId } = await logged(site, ({ msg }) => msg === 'Said')
    expect(requestId).toMatch(/^[\w-]{12}$/)
    expect(await logged(site, (line) => line.requestId === requestId && line.msg === 'request')).toMatchObject({
      path: '/says',
    })
  })

  test('a crash gives the visitor its id, and nothing of the source', async () => {
    const { text, headers } = await site.request('/crash')
    const { requestId } = await logged(site, ({ err }) => err?.message === 'In a page')
    expect([texts(text, 'small'), headers['x-request-id']]).toEqual([[`Reference: ${requestId}`], requestId])
    const ofAction = await new Visitor(site).submit('/', { text: 'crash' })
    expect(text + ofAction.text + (await site.text('/crash-region'))).not.toMatch(/In an? \w+|src\//)
  })

  test('a proxy that is trusted may choose the id, if it is plain', async () => {
    const behindProxy = await site.project.run('start', { JIFTY_TRUST_PROXY: '1' })
    const idFor = async (id) =>
      (await behindProxy.request('/none', { headers: { 'x-request-id': id } })).headers['x-request-id']
    expect([await idFor('a-1'), await idFor('a "b"')]).toEqual(['a-1', expect.stringMatching(/^[\w-]{12}$/)])
  })

  test('there is no inspector, and no script of development', async () => {
    const page = await site.request('/')
    const scripts = await Promise.all(select(page.text, 'script').map(({ src }) => site.text(src)))
    const built = readFileSync(new URL('../../lib/bundle/server.js', import.meta.url), 'utf8')
    expect([...scripts, built].filter((code) => /Halos|__jifty\/inspector/.test(code))).toEqual([])
    expect([(await site.request('/__jifty/inspector')).status, page.headers['server-timing']]).toEqual([404, undefined])
  })
})

describeDatabases('in production', (newDatabase, dialect) => {
  const start = async (env) =>
    Project.create(APP).serve('built', { DATABASE_URL: await newDatabase(), LOG_LEVEL: 'warn', ...env })

  test('a slow query is logged without its values', async () => {
    const site = await start({ SLOW_MS: '10' })
    await site.request('/slow')
    const line = await logged(site, ({ sql }) => sql?.startsWith('with recursive'))
    expect([line.msg, line.queryMs >= 10, site.output.includes('a secret')]).toEqual(['A query was slow', true, false])
  })

  test('OpenTelemetry gets spans for rules, actions, renders, queries and jobs', async () => {
    const site = await start({ NODE_OPTIONS: '--import ./tracing.js' })
    await new Visitor(site).submit('/', { text: 'Private words' })
    await site.request('/crash')
    await site.request('/closed')
    await logged(site, ({ attributes }) => attributes?.['url.path'] === '/closed')
    await logged(site, ({ span }) => span === 'job Count')

    const spans = linesOf(site).filter(({ span }) => span)
    const pathTo = (own) =>
      [...(own.parent ? spans.filter(({ spanId }) => spanId === own.parent).map(pathTo) : []), own.span].join(' > ')
    const paths = spans.map(pathTo)
    expect(paths).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^request GET > rule before/),
        'request GET > render src/pages/index.tsx > SELECT',
        'request POST > action AddNote check',
        'request POST > action AddNote run > INSERT',
        'job Count > SELECT',
      ]),
    )
    expect(paths.filter((path) => !/^(?:request|job|rule after)/.test(path))).toEqual([])
    expect(spans.filter(({ failed }) => failed).map(({ span, events }) => [span, events])).toEqual([
      ['render src/pages/crash.tsx', ['exception']],
      ['request GET', []],
    ])
    expect(spans.find(({ span }) => span === 'INSERT').attributes['db.system.name']).toBe(
      dialect === 'sqlite' ? 'sqlite' : 'postgresql',
    )
    expect(site.output).not.toContain('Private words')
  })
})
