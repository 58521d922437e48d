import { superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { Project } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'

const project = Project.create({
  'jifty.config.ts': `
    import { comments } from 'jifty-ts/plugins/comments'
    import { passwords } from 'jifty-ts/plugins/passwords'
    import { rest } from 'jifty-ts/plugins/rest'
    export default { plugins: [passwords({ attempts: 2 }), comments(), rest({ models: ['Comment'], actions: ['AddComment', 'Guess'] })] }`,
  'src/models/page.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    import { commentable } from 'jifty-ts/plugins/comments'
    export const Page = model('Page', { mixins: [commentable], columns: { title: field.text() }, currentUserCan: allowAll })`,
  'src/actions/guess.ts': `
    import { action } from 'jifty-ts'
    export const Guess = action('Guess', { authorize: () => true, async run(_args, ctx) {
      await ctx.model('Page').as(ctx.user).forUpdate().get(1)
      await ctx.throttle('guess', { limit: 2, seconds: 60 })
      return { error: 'Wrong.' }
    } })`,
  'src/pages/index.tsx': 'export default () => <p>home</p>',
})
const password = 'long enough'

describeDatabases('rate limits', (newDatabase) => {
  let app
  beforeAll(async () => {
    app = await testApp({ root: project.root, config: { database: await newDatabase() } })
    await app.model('Page').as(superuser).create({})
    for (const name of ['ada', 'bob'])
      await app
        .model('User')
        .as(superuser)
        .create({ name, email: `${name}@site.test`, password, emailConfirmed: true })
  })
  afterAll(() => app.close())
  const post = (path, data = {}) =>
    app.request(`/=/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(data),
    })

  test('only wrong passwords count, and a right one does not wipe them out', async () => {
    const statuses = []
    for (const typed of [password, password, password, 'wrong', password, 'wrong', password])
      statuses.push((await app.visitor().submit('/login', { email: 'ada@site.test', password: typed })).status)
    expect(statuses).toEqual([200, 200, 200, 422, 200, 422, 429])
  })

  test('comments are limited by every way in together, but not those of the app itself', async () => {
    await app.submit('/login', { email: 'bob@site.test', password })
    const comment = { subject: 'Page:1', body: 'Hello' }
    const replies = await Promise.all(
      Array.from({ length: 30 }, (_, index) => post(index % 3 ? 'model/Comment' : 'action/AddComment', comment)),
    )
    const refused = replies.filter(({ ok }) => !ok).map(({ status, headers }) => [status, headers.has('retry-after')])
    expect(refused).toEqual(Array(10).fill([429, true]))
    const comments = app.model('Comment').as(superuser)
    for (let count = 0; count < 21; count++) await comments.create(comment)
    expect(await comments.count()).toBe(41)
  })

  test('an attempt that is counted under a lock stays counted when its action fails', async () => {
    const statuses = []
    for (let count = 0; count < 3; count++) statuses.push((await post('action/Guess')).status)
    expect(statuses).toEqual([422, 422, 429])
  })
})
