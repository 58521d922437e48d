import { testApp } from 'jifty-ts/testing'
import { afterAll, expect, test, vi } from 'vitest'
import { Digest } from '../src/jobs/mail'

vi.setConfig({ testTimeout: 30_000 })
const app = await testApp()
afterAll(() => app.close())

const password = 'long enough'
const textOf = async (reply: Promise<Response>) => (await reply).text()
const page = (path: string, visitor = app.visitor()) => textOf(visitor.request(path))

async function api(request: string, token = '', body?: unknown) {
  const [method, path] = request.split(' ')
  const headers = { 'content-type': 'application/json', authorization: `Token ${token}` }
  const reply = await app.visitor().request(`/api${path}`, { method, headers, body: JSON.stringify(body) })
  return { status: reply.status, ...(reply.status !== 204 && (await reply.json())) }
}

const register = async (username: string): Promise<string> =>
  (await api('POST /users', '', { user: { username, email: `${username}@example.com`, password } })).user.token

const [bob, eve] = [await register('bob'), await register('eve')]
let tea = ''

test('a visitor signs up, publishes, favourites, comments and edits', async () => {
  await app.submit('/signup', { name: 'ada', email: 'ada@example.com', password })
  const reply = await app.submit('/editor', {
    title: 'On téa',
    description: 'Tea',
    body: '**Hot** <script>',
    tags: 'Tea, drink',
  })
  tea = new URL(reply.url, 'http://localhost').pathname.replace('/article/', '')
  expect([tea, await reply.text()]).toEqual([
    expect.stringMatching(/^on-tea-/),
    expect.stringContaining('<strong>Hot</strong> &lt;script'),
  ])
  expect(await textOf(app.submit(`/article/${tea}`, {}, { button: '♥ 0' }))).toContain('♥ 1')
  expect(await textOf(app.submit(`/article/${tea}`, { body: 'Agreed' }))).toContain('Agreed')
  expect(await textOf(app.submit(`/editor/${tea}`, { title: 'On tea' }))).toContain('<h1 class="title">On tea')
  const paths = ['/?tag=tea', '/profile/ada?feed=favorites', '/sitemap.xml', '/?tag=coffee']
  expect(await Promise.all(paths.map(async (path) => (await page(path)).includes(tea)))).toEqual([
    true,
    true,
    true,
    false,
  ])
})

test('the API follows, favourites, comments and lists', async () => {
  expect(await api('GET /articles/feed', bob)).toMatchObject({ articlesCount: 0 })
  expect((await api('POST /profiles/ada/follow', bob)).profile).toEqual({
    username: 'ada',
    bio: null,
    image: null,
    following: true,
  })
  for (const _twice of [1, 2]) await api(`POST /articles/${tea}/favorite`, bob)
  expect((await api('GET /articles/feed', bob)).articles).toMatchObject([
    { slug: tea, tagList: ['drink', 'tea'], favorited: true, favoritesCount: 2, author: { following: true } },
  ])
  expect((await api('GET /articles?favorited=bob&author=ada')).articles).toMatchObject([{ favorited: false }])
  expect((await api(`DELETE /articles/${tea}/favorite`, bob)).article).toMatchObject({ favoritesCount: 1 })
  const { status, comment } = await api(`POST /articles/${tea}/comments`, bob, { comment: { body: 'Milk?' } })
  expect([status, (await api(`GET /articles/${tea}/comments`)).comments.length]).toEqual([201, 2])
  const remove = async (token: string) => (await api(`DELETE /articles/${tea}/comments/${comment.id}`, token)).status
  expect([await remove(''), await remove(eve), await remove(bob), await remove(bob)]).toEqual([401, 403, 204, 404])
})

test('the API refuses in its own shape', async () => {
  expect(await api('GET /user')).toEqual({ status: 401, errors: { body: ['Unauthorized'] } })
  expect(await api('POST /articles', bob, { article: { title: 'No more' } })).toMatchObject({
    status: 422,
    errors: { body: [expect.any(String)] },
  })
  const change = { article: { tagList: ['mine'] } }
  expect([
    (await api(`PUT /articles/${tea}`, bob, change)).status,
    (await api(`DELETE /articles/${tea}`, bob)).status,
  ]).toEqual([403, 403])
  expect((await api('POST /users/login', '', { user: { email: 'bob@example.com', password: 'a guess' } })).status).toBe(
    401,
  )
})

test('a new address and password end the old token', async () => {
  const old = await register('kim')
  const login = { email: 'new@example.com', password: 'longer still' }
  const { user } = await api('PUT /user', old, { user: { ...login, bio: 'Hello' } })
  expect([(await api('GET /user', old)).status, (await api('GET /user', user.token)).user.bio]).toEqual([401, 'Hello'])
  expect((await api('POST /users/login', '', { user: login })).user.username).toBe('kim')
})

test('a draft is its author’s alone, everywhere', async () => {
  const article = { title: 'Secret', description: 'd', body: 'b', draft: true, tagList: ['secret'] }
  const { slug } = (await api('POST /articles', eve, { article })).article
  await api('POST /profiles/eve/follow', bob)
  const paths = ['/articles', '/articles/feed', '/articles?tag=secret', '/tags', `/articles/${slug}`]
  const seenBy = (token: string) =>
    Promise.all(paths.map(async (path) => /secret/i.test(JSON.stringify(await api(`GET ${path}`, token)))))
  expect([await seenBy(bob), await seenBy(eve)]).toEqual([Array(5).fill(false), [true, false, true, true, true]])
  for (const path of ['/', '/profile/eve', '/sitemap.xml', `/article/${slug}`])
    expect(await page(path, app)).not.toMatch(/Secret|secret</)
  expect((await api(`POST /articles/${slug}/comments`, bob, { comment: { body: 'Seen' } })).status).toBe(404)

  await app.enqueue(Digest)
  await app.runJobs()
  expect((await app.outbox())[0]).toMatchObject({ subject: '1 new on Conduit', text: expect.stringContaining(tea) })
  await api(`PUT /articles/${slug}`, eve, { article: { draft: false } })
  expect(await seenBy(bob)).toEqual(Array(5).fill(true))
})

test('feeds are paged', async () => {
  for (let n = 1; n <= 11; n++) await app.submit('/editor', { title: `Number ${n}.`, description: 'd', body: 'b' })
  expect([await page('/'), await page('/?page=2')].map((text) => text.includes('Number 1.'))).toEqual([false, true])
  expect(await api('GET /articles?limit=2&offset=1')).toMatchObject({
    articles: [{ title: 'Number 10.' }, { title: 'Number 9.' }],
    articlesCount: 13,
  })
})

test('an invoice adds up exactly, for its owner alone', async () => {
  const values = { customer: 'Acme', 'lines.0.item': 'Nuts', 'lines.0.quantity': 3, 'lines.0.price': '1.10' }
  expect(await textOf(app.submit('/invoices/new', values, { button: 'Save' }))).toContain('€3.30')
  const other = app.visitor()
  await other.submit('/login', { email: 'bob@example.com', password })
  expect((await other.request('/invoices/1')).status).toBe(404)
})

test('there are avatars, a report, an export, an about page and German', async () => {
  const pixel = Buffer.from('R0lGODlhAQABAIAAAP8AAAAAACwAAAAAAQABAAACAkQBADs=', 'base64')
  await app.submit('/settings', { avatar: new File([pixel], 'me.gif') })
  const { image } = (await api('GET /profiles/ada')).profile
  expect((await app.visitor().request(new URL(image).pathname)).headers.get('content-type')).toBe('image/webp')
  await app.submit('/settings', {}, { button: 'Mail me a report' })
  await app.runJobs()
  expect((await app.outbox())[0]?.text).toContain('You have written 12 articles.')
  expect(await page('/export/articles.csv', app)).toContain('"On tea"')
  expect(await page('/about')).toContain('share what you know')
  expect(await textOf(app.visitor().request('/', { headers: { 'accept-language': 'de' } }))).toContain('Alle Artikel')
})
