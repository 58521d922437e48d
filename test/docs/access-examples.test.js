// Each example in the manual that decides who may do what is run as its owner, as another user and anonymously.
import { anonymous, superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { expect, onTestFinished, test } from 'vitest'
import { DOCS, examplesIn } from '../support/docs.js'
import { Project } from '../support/project.js'

const DECIDES = /currentUserCan(?!: allowAll)|columnRights|beforeAccess|user\.id|isSuperuser/
const [owner, other] = [{ id: 1 }, { id: 2 }]

const AROUND = {
  'jifty.config.ts':
    "import { passwords } from 'jifty-ts/plugins/passwords'; export default { plugins: [passwords()] }",
  'src/current-user.ts':
    "export default (ctx) => ctx.req.headers.user && { id: Number(ctx.req.headers.user), name: 'User' }",
  'src/models/item.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    export const Item = model('Item', { columns: { stock: field.integer() }, currentUserCan: allowAll })`,
  'src/pages/run.tsx': `
    export default async ({ ctx }) => ctx.json((await ctx.runAction(ctx.get('action'), await ctx.readJson())).status)`,
  ...Object.fromEntries(
    ['drafts', 'secret', 'new'].map((name) => [`src/pages/${name}.tsx`, 'export default () => null']),
  ),
}

const outcomeOf = (work) =>
  work.then(
    (result) => (result === undefined ? 'nothing' : 'yes'),
    ({ status }) => status,
  )

/** What the owner, another user and an anonymous visitor each get. */
async function tryAsEach(work) {
  const outcomes = []
  for (const user of [anonymous, other, owner]) outcomes.unshift(await work(user))
  return outcomes
}
const onModel = (app, name, work) => tryAsEach((user) => outcomeOf(work(app.model(name).as(user), user)))
const headersOf = ({ id }) => (id ? { user: id } : {})
const visit = (app, path) => tryAsEach(async (user) => (await app.request(path, { headers: headersOf(user) })).status)
const run = (app, action, args) =>
  tryAsEach(async (user) => {
    const reply = await app.request(`/run?action=${action}`, {
      method: 'POST',
      headers: headersOf(user),
      body: JSON.stringify(args),
    })
    return reply.ok ? reply.json() : reply.headers.get('location').split('?')[0]
  })
const guards = (path) => async (app) => expect(await visit(app, path)).toEqual([200, 200, 302])

const CHECKS = {
  async 'docs/models.md src/models/post.ts'(app) {
    const [draft, open] = [
      await app.model('Post').as(owner).create({ title: 'a' }),
      await app.model('Post').as(owner).create({ title: 'b', draft: false }),
    ]
    expect(await onModel(app, 'Post', (posts) => posts.create({ title: 'c' }))).toEqual(['yes', 'yes', 403])
    expect(await onModel(app, 'Post', (posts) => posts.create({ title: 'c', author: 1 }))).toEqual(['yes', 403, 403])
    expect(await onModel(app, 'Post', (posts) => posts.get(draft.id))).toEqual(['yes', 'nothing', 'nothing'])
    expect(await onModel(app, 'Post', (posts) => posts.update(open.id, { title: 'd' }))).toEqual(['yes', 403, 403])
    expect(await onModel(app, 'Post', (posts) => posts.delete(open.id))).toEqual(['nothing', 403, 403])
    expect(await tryAsEach((user) => app.model('Post').as(user).can('create'))).toEqual([true, true, false])
  },
  async 'docs/models.md src/actions/buy.ts'(app) {
    await app.model('Item').as(superuser).create({ stock: 1 })
    expect(await run(app, 'Buy', { item: 1 })).toEqual([422, 200, 403])
  },
  'docs/models.md src/actions/posts.ts': async (app) =>
    expect(await run(app, 'CreatePost', { title: 'a' })).toEqual([200, 200, '/login']),
  async 'docs/access-control.md src/models/team.ts'(app) {
    const { id: team } = await app.model('Team').as(owner).create({ name: 'a', owner: 1 })
    const task = await app.model('Task').as(owner).create({ team })
    expect(await onModel(app, 'Task', (tasks) => tasks.get(task.id))).toEqual(['yes', 'nothing', 'nothing'])
    expect(await onModel(app, 'Member', (members) => members.create({ team, who: 2 }))).toEqual(['yes', 403, 403])
    expect(await tryAsEach((user) => app.model('Team').as(user).count())).toEqual([1, 1, 0])
    expect(await onModel(app, 'Task', (tasks) => tasks.create({ team }))).toEqual(['yes', 'yes', 403])
    expect(await tryAsEach((user) => app.model('Task').as(user).can('publish', task.id))).toEqual([true, false, false])
    expect(await onModel(app, 'Team', (all) => all.update(team, { name: 'd' }))).toEqual(['yes', 403, 404])
    expect(await onModel(app, 'Team', (all) => all.update(team, { paidAccount: true }))).toEqual([403, 403, 404])
  },
  async 'docs/accounts.md src/models/user.ts'(app) {
    expect(await tryAsEach(async (user) => (await app.model('User').as(user).get(1)).email)).toEqual([
      '1@site.test',
      undefined,
      undefined,
    ])
    expect(await onModel(app, 'User', (users) => users.create({ name: 'a', email: 'a@site.test' }))).toEqual([
      403, 403, 403,
    ])
    expect(await onModel(app, 'User', (users) => users.update(1, { name: 'b' }))).toEqual(['yes', 403, 403])
    expect(await onModel(app, 'User', (users) => users.update(1, { group: 'moderator' }))).toEqual([403, 403, 403])
  },
  async 'docs/accounts.md src/dispatcher.ts'(app) {
    await app.model('User').as(superuser).update(1, { password: 'correct horse', emailConfirmed: true })
    const logIn = async ({ id }) => {
      const body = JSON.stringify({ email: id && `${id}@site.test`, password: 'correct horse' })
      return (await app.request('/api/login', { method: 'POST', body })).status
    }
    expect(await tryAsEach(logIn)).toEqual([200, 401, 401])
  },
  async 'docs/attachments.md src/models/profile.tsx'(app) {
    const { id, papers } = await app
      .model('Profile')
      .as(owner)
      .create({ papers: [new File(['%PDF-1.4'], 'a.pdf')] })
    expect(await visit(app, papers[0].url)).toEqual([200, 404, 404])
    expect(await onModel(app, 'Profile', (profiles) => profiles.update(id, { papers: [] }))).toEqual(['yes', 403, 403])
  },
  async 'docs/tutorial.md src/models/page.ts'(app) {
    const create = (pages, isPrivate) => pages.create({ title: 'a', body: 'b', isPrivate })
    const [open, hidden] = [
      await create(app.model('Page').as(owner), false),
      await create(app.model('Page').as(owner), true),
    ]
    const shared = await create(app.model('Page').as(owner), false)
    expect(await onModel(app, 'Page', (pages) => create(pages, false))).toEqual(['yes', 'yes', 403])
    expect(await onModel(app, 'Page', (pages) => pages.get(hidden.id))).toEqual(['yes', 'nothing', 'nothing'])
    expect(await onModel(app, 'Page', (pages) => pages.update(open.id, { body: 'c' }))).toEqual(['yes', 'yes', 403])
    expect(await onModel(app, 'Page', (pages) => pages.update(open.id, { isPrivate: true }))).toEqual(['yes', 403, 403])
    expect(await onModel(app, 'Page', (pages) => pages.update(shared.id, { owner: 2 }))).toEqual([422, 422, 403])
    expect(await onModel(app, 'Page', (pages) => pages.delete(hidden.id))).toEqual(['nothing', 404, 404])
  },
  async 'docs/actions.md src/dispatcher.ts'(app) {
    await app.model('Item').as(superuser).create({})
    expect(await run(app, 'DeleteItem', { id: 1 })).toEqual([404, 200, 403])
  },
  async 'docs/live.md src/connection.ts'(_app, project) {
    const { default: Connection } = await import(project.path('src/connection.ts'))
    const heardBy = (user) => {
      const heard = []
      new Connection({ user }, (topic) => heard.push(topic)).receive('ping')
      return heard
    }
    expect(await tryAsEach(heardBy)).toEqual([['pong'], ['pong'], []])
  },
  async 'docs/cookbook.md src/models/errand.ts'(app) {
    expect(await onModel(app, 'Errand', (errands) => errands.create({ assignee: 2 }))).toEqual(['yes', 'yes', 403])
    await app.runJobs()
    expect((await app.outbox()).map(({ to }) => to)).toEqual(['2@site.test', '2@site.test'])
  },
  'docs/sessions.md src/dispatcher.ts': guards('/drafts'),
  'docs/cookbook.md src/dispatcher.ts': guards('/secret'),
  'docs/tutorial.md src/dispatcher.ts': guards('/new'),
}

const examples = DOCS.flatMap((doc) =>
  examplesIn(doc)
    .filter(([, code]) => DECIDES.test(code))
    .map(([path, code]) => [`${doc} ${path}`, doc, path, code]),
)

test('every such example has a check here', () => {
  expect(examples.map(([name]) => name).sort()).toEqual(Object.keys(CHECKS).sort())
})

test.each(examples)('%s', async (name, doc, path, code) => {
  const imported = examplesIn(doc).filter(
    ([file]) => /^src\/(?:models|regions|jobs|mail)\//.test(file) && /from '\.\.?\//.test(code),
  )
  const project = Project.create({ ...AROUND, ...Object.fromEntries(imported), [path]: code })
  const app = await testApp({ root: project.root })
  onTestFinished(() => app.close())
  for (const id of [1, 2])
    await app
      .model('User')
      .as(superuser)
      .create({ name: 'User', email: `${id}@site.test` })
  await CHECKS[name](app, project)
})
