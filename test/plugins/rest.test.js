import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Validator } from '@seriousme/openapi-schema-validator'
import fc from 'fast-check'
import { generateApi } from 'swagger-typescript-api'
import { transformWithOxc } from 'vite'
import { beforeAll, expect, test } from 'vitest'
import { texts } from '../support/html.js'
import { exec, scratchFolder, served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const site = served('built', {
  'jifty.config.ts': `
    import { passwords } from 'jifty-ts/plugins/passwords'
    import { rest } from 'jifty-ts/plugins/rest'
    export default { plugins: [passwords(), rest({ models: ['Post', 'Reply'], actions: ['Shout', 'Secret', 'Members'] })] }`,
  'src/models/post.ts': `
    import { field, hasMany, model } from 'jifty-ts'
    export const Reply = model('Reply', {
      columns: { post: field.reference('Post', { onDelete: 'cascade' }), text: field.text(), stars: field.integer() },
      access: { read: { text: { not: 'hidden' } }, create: true },
    })
    export const Post = model('Post', {
      columns: {
        title: field.text({ required: true, unique: true }), stars: field.integer({ min: 0 }), mood: field.select({ options: ['glad', 'sad'] }), at: field.datetime(),
        draft: field.boolean({ default: false }), memo: field.text(), internal: field.text({ private: true, default: 'INTERNAL' }),
        author: field.reference('User', { protected: true, default: ({ user }) => user.id }),
      },
      hasMany: { replies: hasMany(Reply, 'post') },
      currentUserCan: (user, right, { record, column }) => (user.id !== undefined && record.author === user.id) || (right === 'read' && !record.draft && column !== 'memo'),
    })`,
  'src/actions/all.ts': `
    import { action, field } from 'jifty-ts'
    const shout = (name, authorize = () => true) => action(name, { fields: { text: field.text({ required: true }) }, authorize, run: ({ text }) => ({ message: 'Done', content: { text: text.toUpperCase() } }) })
    export const [Shout, Secret, Unlisted, Members] = [shout('Shout'), shout('Secret'), shout('Unlisted'), shout('Members', (ctx) => ctx.tangent('/login'))]`,
  'src/bootstrap.ts': `export default async (user, app) => { for (const name of ['ada', 'bob']) await app.model('User').as(user).create({ name, email: name + '@site.test', password: 'long enough', emailConfirmed: true }) }`,
  'src/dispatcher.ts': `
    import { before, dispatcher } from 'jifty-ts'
    export default dispatcher(before('', (ctx) => {
      if (!ctx.user.id) ctx.api.hide('Secret', 'DeletePost')
      if (ctx.req.headers['x-deny']) ctx.api.deny(ctx.req.headers['x-deny'])
    }))`,
})

async function signIn(name) {
  const visitor = new Visitor(site)
  await visitor.submit('/login', { email: `${name}@site.test`, password: 'long enough' })
  return visitor
}
const issueToken = async (visitor) =>
  texts((await visitor.submit('/api_tokens', { name: 'test' })).text, '.notice code')[0]

let [token, ada, bob] = []
beforeAll(async () => {
  token = await issueToken(await signIn('ada'))
  ada = { authorization: `Bearer ${token}` }
  bob = { cookie: (await signIn('bob')).cookie }
})

async function call(method, path, headers, body) {
  const reply = await site.request(`/=/${path}`, {
    method,
    headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
    body: JSON.stringify(body),
  })
  return { ...reply, json: reply.text && JSON.parse(reply.text) }
}

test('records are created, listed, read, changed and deleted, as their access rule allows', async () => {
  const made = await call('POST', 'model/Post', ada, {
    title: 'One',
    stars: 3,
    memo: 'mine',
    at: '2026-01-01T12:00:00+01:00',
  })
  const record = {
    id: 1,
    title: 'One',
    stars: 3,
    mood: null,
    at: '2026-01-01T11:00:00.000Z',
    draft: false,
    memo: 'mine',
    author: 1,
  }
  expect([made.status, made.headers.location, made.json]).toEqual([201, '/=/model/Post/id/1', record])
  for (const more of [
    { title: 'Two', stars: 5 },
    { title: 'Three', stars: 4, draft: true },
  ])
    await call('POST', 'model/Post', ada, more)

  const titles = async (query, who) =>
    (await call('GET', `model/Post?${query}`, who)).json.records.map(({ title }) => title)
  expect([
    await titles('_sort=-stars', ada),
    await titles('_sort=-stars'),
    await titles('starsGt=3&_perPage=1&_page=2', ada),
    await titles('memo=mine', bob),
  ]).toEqual([['Two', 'Three', 'One'], ['Two', 'One'], ['Three'], []])
  expect([
    (await call('GET', 'model/Post/id/1', bob)).json,
    (await call('GET', 'model/Post/id/3', bob)).status,
  ]).toEqual([{ ...record, memo: undefined }, 404])
  expect([
    (await call('PATCH', 'model/Post/id/1', bob, { stars: 0 })).status,
    (await call('POST', 'model/Post', {}, { title: 'x' })).status,
  ]).toEqual([403, 401])
  expect((await call('PUT', 'model/Post/id/1', ada, { stars: null, id: 2 })).json).toEqual({ ...record, stars: null })
  expect([
    (await call('DELETE', 'model/Post/id/2', ada)).status,
    (await call('DELETE', 'model/Post/id/2', ada)).status,
  ]).toEqual([204, 404])
})

test('a write with If-Match happens only to the version that it names', async () => {
  const { headers, json } = await call('POST', 'model/Post', ada, { title: 'Versioned', stars: 0 })
  const path = `model/Post/id/${json.id}`
  const first = { ...ada, 'if-match': headers.etag }
  expect((await call('GET', path, { ...ada, 'if-none-match': headers.etag })).status).toBe(304)
  const rivals = await Promise.all([1, 2, 3, 4].map((stars) => call('PATCH', path, first, { stars })))
  expect(rivals.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412])

  const winner = rivals.find(({ status }) => status === 200)
  const latest = { ...ada, 'if-match': winner.headers.etag }
  const refusals = [
    await call('PUT', path, first, { stars: 9 }),
    await call('DELETE', path, first),
    await call('PUT', path, { ...ada, 'if-none-match': '*' }, { stars: 9 }),
    await call('POST', 'model/Post', latest, { title: 'Never' }),
    await call('PUT', path, { ...bob, 'if-match': '"stale"' }, { stars: 9 }),
    await call('PUT', path, latest, { stars: -1 }),
    await call('PUT', 'model/Post/id/9999', latest, { stars: 9 }),
  ]
  expect(refusals.map(({ status }) => status)).toEqual([412, 412, 412, 412, 403, 422, 404])
  expect([(await call('GET', path, ada)).json, (await call('DELETE', path, latest)).status]).toEqual([winner.json, 204])
})

test('a refusal is a problem document with field errors', async () => {
  const { status, headers, json } = await call('POST', 'model/Post', ada, { stars: -1, mood: 'cross' })
  expect([status, headers['content-type']]).toEqual([422, expect.stringContaining('application/problem+json')])
  expect(json).toMatchObject({
    type: 'about:blank',
    status: 422,
    errors: { title: 'Fill in this field.', stars: 'Enter 0 or more.', mood: 'Choose one of the options.' },
  })
  expect((await call('POST', 'model/Post', ada, { title: 'One' })).json.errors).toEqual({
    title: 'This is already taken.',
  })
})

test.each([
  ['GET', 'model/User', 404],
  ['GET', 'model/constructor', 404],
  ['GET', 'model/Post/id/1/delete', 404],
  ['GET', 'model/Post?internal=INTERNAL', 422],
  ['GET', 'model/Post?_sort=internal', 422],
  ['GET', 'model/Post?_perPage=101', 422],
  ['PATCH', 'model/Post/id/1', 422, { author: 2 }],
  ['PATCH', 'model/Post/id/1', 422, { internal: 'x' }],
  ['PATCH', 'model/Post/id/1', 400, []],
  ['PATCH', 'model/Post/id/1', 415, {}, { 'content-type': 'text/plain' }],
  ['PATCH', 'model/Post/id/1', 403, {}, { 'x-deny': 'UpdatePost' }],
  ['GET', 'model/Post/id/1', 403, undefined, { 'x-deny': 'SearchPost' }],
  ['PATCH', 'model/Post/id/1', 403, {}, { origin: 'https://evil.test' }],
  ['DELETE', 'model/Post', 405],
  ['POST', 'action/Unlisted', 404, {}],
  ['POST', 'action/CreateUser', 404, {}],
])('%s %s gives %i', async (method, path, status, body, headers) => {
  expect((await call(method, path, { ...ada, ...headers }, body)).json.status).toBe(status)
})

test('an action is described by GET, which runs nothing, and run by POST; a hidden one is absent', async () => {
  expect((await call('GET', 'action/DeletePost?id=1', ada)).json.arguments.required).toEqual(['id'])
  expect((await call('GET', 'model/Post/id/1')).status).toBe(200)
  expect((await call('POST', 'action/Shout', {}, { text: 'hi' })).json).toEqual({
    message: 'Done',
    content: { text: 'HI' },
    warnings: {},
  })
  expect((await call('POST', 'action/SearchPost', {}, { contains: 'one' })).json.content.records).toHaveLength(1)
  const statuses = [
    await call('GET', 'action/Secret'),
    await call('POST', 'action/Secret', {}, {}),
    await call('GET', 'action/Secret', bob),
    await call('POST', 'action/Members', {}, { text: 'x' }),
  ]
  expect(statuses.map(({ status }) => status)).toEqual([404, 404, 200, 401])
})

test('no JSON gives a 500', async () => {
  const body = fc.dictionary(
    fc.constantFrom('title', 'stars', 'mood', 'at', 'draft', 'id', 'contains', '_sort', '_page', 'toString'),
    fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant({ toString: 1 })),
  )
  const property = fc.asyncProperty(
    fc.constantFrom('model/Post', 'action/UpdatePost', 'action/SearchPost'),
    body,
    async (path, values) => {
      expect((await call('POST', path, bob, values)).status).toBeLessThan(500)
    },
  )
  await fc.assert(property, { seed: 4, numRuns: 400 })
})

test('a token is stored hashed, works only for the API, and can be revoked', async () => {
  const visitor = await signIn('bob')
  const own = await issueToken(visitor)
  const headers = { authorization: `Bearer ${own}` }
  expect([
    (await call('GET', 'action/Secret', headers)).status,
    (await site.request('/api_tokens', { headers })).status,
  ]).toEqual([200, 302])
  expect(['app.db', 'app.db-wal'].some((file) => readFileSync(site.project.path(`var/${file}`)).includes(own))).toBe(
    false,
  )
  const button = { form: 1, button: 'Revoke test' }
  await visitor.submit(await visitor.submit('/api_tokens', {}, button), {}, button)
  expect(await call('GET', 'model/Post', headers)).toMatchObject({
    status: 401,
    headers: { 'www-authenticate': 'Bearer' },
  })
})

test('the OpenAPI document is valid, fits its caller, and a client generated from it makes a round trip', async () => {
  const [spec, anonymous] = [(await call('GET', 'openapi.json', ada)).json, await call('GET', 'openapi.json')]
  for (const document of [spec, anonymous.json])
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true })
  expect([
    anonymous.text.match(/Secret|deletePost|internal|Unlisted/),
    JSON.stringify(spec).includes('deletePost'),
  ]).toEqual([null, true])

  const { files } = await generateApi({ spec, output: false, silent: true, moduleNameFirstTag: true })
  const folder = scratchFolder()
  writeFileSync(join(folder, 'client.mjs'), (await transformWithOxc(files[0].fileContent, 'client.ts')).code)
  writeFileSync(
    join(folder, 'trip.mjs'),
    `import { Api } from './client.mjs'
     const { post, actions } = new Api({ baseUrl: '${site.origin}', baseApiParams: { headers: { authorization: 'Bearer ${token}' } } })
     const { id } = (await post.createPost({ title: 'Generated' })).data
     await post.updatePost(id, { stars: 2 })
     const seen = [(await post.getPost(id)).data.stars, (await post.listPost({ titleContains: 'gener' })).data.records.length, (await post.deletePost(id)).status]
     console.log(JSON.stringify([...seen, await post.getPost(id).catch(({ error }) => error.status), (await actions.runShout({ text: 'a' })).data.content]))`,
  )
  expect((await exec(process.execPath, ['trip.mjs'], folder)).output).toBe('[2,1,204,404,{"text":"A"}]\n')
})

test('a list is filtered and sorted through the relations that are exposed, and gives its total', async () => {
  const post = async (title, draft, ...replies) => {
    const { id } = (await call('POST', 'model/Post', ada, { title, draft })).json
    for (const [text, stars] of replies) await call('POST', 'model/Reply', ada, { post: id, text, stars })
  }
  await post('Related b', false, ['yes', 1], ['no', 5])
  await post('Related a', false, ['yes', 5], ['hidden', 2])
  await post('Related draft', true, ['yes', 5])
  const list = async (query) => (await call('GET', `model/${query}`, bob)).json
  const titles = async (query) => (await list(`Post?titleContains=Related&${query}`)).records.map(({ title }) => title)
  expect([
    await titles('replies_text=yes&replies_starsGe=5'),
    await titles('replies_stars=2'),
    await titles('_sort=repliesCount'),
  ]).toEqual([['Related a'], [], ['Related a', 'Related b']])
  expect(await list('Reply?post_titleContains=related&_sort=post.title&_perPage=1&_total=true')).toMatchObject({
    records: [{ stars: 5, text: 'yes' }],
    total: 3,
  })
  for (const query of ['author_name=ada', '_sort=author.name', '_total=maybe'])
    expect((await list(`Post?${query}`)).status).toBe(422)
  const document = (await call('GET', 'openapi.json', bob)).text
  expect([document.includes('replies_text'), document.includes('author_name')]).toEqual([true, false])
})

test('a record can be put back as it came, but what only the server sets cannot be changed', async () => {
  const record = (await call('POST', 'model/Post', ada, { title: 'Echo' })).json
  const put = (changes) => call('PUT', `model/Post/id/${record.id}`, ada, { ...record, ...changes })
  expect((await put({ stars: 2 })).json).toEqual({ ...record, stars: 2 })
  expect((await put({ author: 2 })).json).toMatchObject({ status: 422, errors: { author: 'This cannot be changed.' } })
})
