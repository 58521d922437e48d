import { describe, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { served } from '../support/project.js'

const APP = {
  'jifty.config.ts': `export default { csp: false, api: { paths: ['/api/'], origins: (process.env.ORIGINS ?? '*').split(), credentials: 'ORIGINS' in process.env } }`,
  'src/models/note.ts': `import { field, model } from 'jifty-ts'
    export const Note = model('Note', { columns: { text: field.text({ required: true }) }, access: { create: { text: { not: 'no' } } } })`,
  'src/dispatcher.ts': `import { ConflictError, dispatcher, HttpError, on, ValidationError } from 'jifty-ts'
    import { Note } from './models/note'
    export default dispatcher(
      on(['/own', '/api/notes'], async (ctx) => ctx.json(await Note.as(ctx.user).create(await ctx.readJson()))),
      on('/api/secret', (ctx) => ctx.tangent('/login')),
      on('/api/echo', (ctx) => ctx.json({ cookie: ctx.req.headers.cookie ?? null })),
      on('/teapot', () => { throw new HttpError(418, 'Short and stout.') }),
      on('/caught', (ctx) => Note.as(ctx.user).create({ text: ctx.get('text') }).catch((error) =>
        ctx.json([error.status, ...[HttpError, ValidationError, ConflictError].map((kind) => error instanceof kind)]))))`,
  'src/pages/index.tsx': 'export default () => <p>home</p>',
}
const JSON_BODY = { 'content-type': 'application/json' }

describeInBrowser('an app’s own JSON routes', () => {
  const site = served('built', APP)
  async function refusal(path, headers, body) {
    const reply = await site.request(path, {
      method: body ? 'POST' : 'GET',
      headers: { accept: '*/*', ...headers },
      body,
    })
    return reply.headers['content-type'].includes('problem+json') ? JSON.parse(reply.text) : 'a page'
  }

  test('a caller that speaks JSON, or calls the API’s paths, gets problem documents', async () => {
    expect([
      await refusal('/own', JSON_BODY, '{'),
      await refusal('/own', {}, '{"text":"no"}'),
      await refusal('/own', JSON_BODY, '{}'),
      await refusal('/teapot', { accept: 'application/json' }),
      await refusal('/api/none', { accept: 'text/html' }),
      await refusal('/api/secret'),
    ]).toMatchObject([
      { status: 400 },
      { status: 403, detail: 'You are not allowed to create this note.' },
      { status: 422, errors: { text: 'Fill in this field.' } },
      { status: 418, detail: 'Short and stout.' },
      { status: 404 },
      { status: 401 },
    ])
    expect([await refusal('/apiary'), await refusal('/teapot')]).toEqual(['a page', 'a page'])
  })

  test('a model’s refusals have classes', async () => {
    expect([await site.text('/caught?text=no'), await site.text('/caught')]).toEqual([
      '[403,true,false,false]',
      '[422,true,true,false]',
    ])
  })

  /** A page of another origin on the same site, so that the browser has cookies to send. */
  async function fromElsewhere(target) {
    const tab = await openTab(site)
    await tab.context().addCookies([{ name: 'who', value: 'ada', url: target.origin }])
    await tab.goto('/')
    const ask = ([url, init]) =>
      fetch(url, init).then(
        async (reply) => (reply.ok ? reply.json() : reply.status),
        () => 'blocked',
      )
    return (path, init) =>
      tab.evaluate(ask, [target.origin + path, { method: 'POST', headers: JSON_BODY, body: '{"text":"a"}', ...init }])
  }

  test('other sites’ scripts may call the API, but not with cookies, by a form, or anywhere else', async () => {
    const call = await fromElsewhere(await site.project.run('start'))
    expect([
      await call('/api/echo'),
      await call('/api/notes', { body: '{}' }),
      await call('/api/echo', { credentials: 'include' }),
      await call('/api/echo', { headers: {} }),
      await call('/own'),
    ]).toEqual([{ cookie: null }, 422, 'blocked', 403, 'blocked'])
  })

  test('with credentials, a listed origin sends cookies and no other is let in', async () => {
    const api = await site.project.run('start', { ORIGINS: site.origin })
    expect(await (await fromElsewhere(api))('/api/echo', { credentials: 'include' })).toEqual({ cookie: 'who=ada' })
    const { status, headers } = await api.request('/api/echo', {
      method: 'POST',
      headers: { ...JSON_BODY, origin: 'https://other.test' },
    })
    expect([status, headers['access-control-allow-origin']]).toEqual([403, undefined])
  })

  test('settings that would open the site to all are refused', async () => {
    await expect(site.project.run('start', { ORIGINS: '*' })).rejects.toThrow('would let any site act as your visitors')
  })
})

describe('an API with a shape of its own', () => {
  const own = served('built', {
    'jifty.config.ts': `
      import { passwords } from 'jifty-ts/plugins/passwords'
      export default { plugins: [passwords()], api: { paths: ['/api'], formatError: ({ status, errors }) => ({ code: status, errors }) } }`,
    'src/bootstrap.ts':
      "export default (user, { model }) => model('User').as(user).create({ name: 'a', email: 'a@example.test' })",
    'src/current-user.ts':
      "import { userWithId } from 'jifty-ts/plugins/users'; export default (ctx) => userWithId(ctx, ctx.get('user'))",
    'src/actions/halve.ts': `
      import { action, field } from 'jifty-ts'
      export const Halve = action('Halve', { fields: { n: field.integer() }, authorize: () => true, run: ({ n }) => (n % 2 ? { error: 'Odd' } : { content: { half: n / 2 } }) })`,
    'src/dispatcher.ts': `
      import { dispatcher, on } from 'jifty-ts'
      import { changeLogin, checkLogin } from 'jifty-ts/plugins/passwords'
      export default dispatcher(
        on(['/api/halve', '/halve'], async (ctx) => ctx.json((await ctx.runAction('Halve', await ctx.readJson(), { orThrow: true })).content)),
        on('/api/login', async (ctx) => {
          const changes = await ctx.readJson()
          await changeLogin(ctx, changes)
          ctx.json((await checkLogin(ctx, 'a@example.test', changes.password).catch(({ status }) => status)) ?? 'wrong')
        }),
      )`,
  })
  async function post(path, data) {
    const { status, headers, text } = await own.request(path, {
      method: 'POST',
      body: JSON.stringify(data),
      headers: { 'content-type': 'application/json' },
    })
    return [status, headers['content-type'].split(';')[0], JSON.parse(text)]
  }

  test('gets an action’s failure in that shape, below its paths only', async () => {
    expect(await post('/api/halve', { n: 4 })).toEqual([200, 'application/json', { half: 2 }])
    expect(await post('/api/halve', { n: 'x' })).toEqual([
      422,
      'application/json',
      { code: 422, errors: { n: expect.any(String) } },
    ])
    expect(await post('/halve', { n: 3 })).toEqual([
      422,
      'application/problem+json',
      expect.objectContaining({ detail: 'Odd' }),
    ])
  })

  test('changes a user’s own password, but never to none, and no address that has to be confirmed', async () => {
    const codeFor = async (changes, user = 1) => (await post(`/api/login?user=${user}`, changes))[2].code
    const refusals = [
      await codeFor({ password: 'long enough' }, ''),
      await codeFor({ password: 'short' }),
      await codeFor({ password: null }),
    ]
    expect([...refusals, await codeFor({ email: 'b@example.test' })]).toEqual([401, 422, 422, 500])
    // The password is right, and the address still unconfirmed.
    expect((await post('/api/login?user=1', { password: 'long enough' }))[2]).toBe(403)
  })
})
