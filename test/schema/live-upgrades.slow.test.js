import { superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { Project } from '../support/project.js'
import { describeDatabases, sql } from '../support/servers.js'

const models = (declared) => ({
  'src/models/all.ts': `import { allowAll, field, model } from 'jifty-ts'\n${Object.entries(declared)
    .map(
      ([name, columns]) =>
        `export const ${name} = model('${name}', { currentUserCan: allowAll, columns: { ${columns} } })`,
    )
    .join('\n')}`,
})
const step = (body) => ({ 'src/upgrade.ts': `export default { 1: async (upgrade) => { ${body} } }` })

async function open(database, files) {
  const app = await testApp({ root: Project.create(files).root, config: { database } })
  onTestFinished(() => app.close())
  return { ...app, all: (name) => app.model(name).as(superuser) }
}

async function setUp(DATABASE_URL, files) {
  const project = Project.create(files)
  expect(await project.jifty(['schema', '--setup'], { DATABASE_URL })).toEqual({ code: 0, output: expect.any(String) })
  return project
}

describeDatabases('an upgrade beside running code', (newDatabase, dialect) => {
  test('gives its defaults to the rows that the old code inserts, but not once the model has dropped them', async () => {
    const database = await newDatabase()
    const old = await open(database, models({ Post: 'title: field.text()' }))
    await old.all('Post').create({ title: 'first' })
    const added = `title: field.text(), draft: field.boolean({ default: true }), motto: field.text({ default: "it's \\\\ ? $1" }), price: field.decimal({ default: -1.5 }),
      tags: field.select({ options: ['a'], multiple: true, default: ['a'] }), day: field.date({ default: '2026-01-02' }), at: field.datetime({ default: new Date(5) }),
      token: field.text({ default: () => crypto.randomUUID() }), rank: field.integer({ default: 3 })`
    const files = {
      ...models({ Post: added }),
      ...step('await upgrade.sql`update posts set rank = 1 where rank is null`'),
    }
    const project = await setUp(database, files)
    for (const title of ['late', 'later']) await old.all('Post').create({ title })

    const posts = (await open(database, files)).all('Post')
    const defaults = {
      draft: true,
      motto: "it's \\ ? $1",
      price: -1.5,
      tags: ['a'],
      day: '2026-01-02',
      at: new Date(5),
    }
    expect(await posts.all()).toMatchObject([1, 3, 3].map((rank) => ({ ...defaults, rank })))
    await project.serve('built', { DATABASE_URL: database })
    await expect.poll(async () => new Set((await posts.all()).map(({ token }) => token).filter(Boolean)).size).toBe(3)

    const next = await open(database, { ...files, ...models({ Post: 'title: field.text(), rank: field.integer()' }) })
    expect(await next.all('Post').create({})).toMatchObject({ rank: null })
  })

  const RENAMES = [
    "await upgrade.renameTable('authors', 'writers')",
    "await upgrade.renameColumn('books', 'author', 'writer')",
  ]
  test.each([
    ['table', RENAMES],
    ['column', RENAMES.toReversed()],
  ])(
    'renames a model and a reference to it, the %s first, and their constraints still hold',
    async (_first, renames) => {
      const database = await newDatabase()
      const name = 'penName: field.text({ unique: true })'
      const old = await open(
        database,
        models({ Author: name, Book: "author: field.reference('Author', { onDelete: 'cascade' })" }),
      )
      await old.all('Book').create({ author: (await old.all('Author').create({ penName: 'Ada' })).id })
      const renamed = { Writer: name, Book: "writer: field.reference('Writer', { onDelete: 'cascade' })" }
      await setUp(database, { ...models(renamed), ...step(renames.join(';')) })

      const app = await open(database, { ...models({ ...renamed, Author: name }), ...step('') })
      await app.all('Author').create({ penName: 'Ada' })
      for (const model of ['Writer', 'Author'])
        await expect(app.all(model).create({ penName: 'Ada' })).rejects.toMatchObject({
          fieldErrors: { penName: 'This is already taken.' },
        })
      expect(await app.all('Book').with('writer').all()).toMatchObject([{ writer: { penName: 'Ada' } }])
      await app.all('Writer').delete(1)
      expect(await app.all('Book').count()).toBe(0)
    },
  )

  if (dialect === 'sqlite') return

  test('a duplicate is a field error whatever its index is called', async () => {
    const database = await newDatabase()
    const files = models({ Author: 'penName: field.text({ unique: true })' })
    await (await open(database, files)).all('Author').create({ penName: 'Ada' })
    await sql(database, 'alter index "authors_penName_unique" rename to older')
    await expect((await open(database, files)).all('Author').create({ penName: 'Ada' })).rejects.toThrow(
      'already taken',
    )
  })

  test('gives way to a long reader, so that the site goes on; it then succeeds, or says who is in the way', async () => {
    const DATABASE_URL = await newDatabase()
    const posts = (await open(DATABASE_URL, models({ Post: 'title: field.text()' }))).all('Post')
    const reader = new pg.Client(DATABASE_URL)
    await reader.connect()
    await reader.query('begin; select * from posts')
    const files = models({ Post: 'title: field.text(), body: field.text()' })
    const settingUp = Project.create(files).jifty(['schema', '--setup'], { DATABASE_URL })
    const impatient = Project.create({
      ...files,
      'jifty.config.ts': 'export default { timeouts: { lockSeconds: 0.1 } }',
    })
    const printing = impatient.jifty(['schema', '--print'], { DATABASE_URL })

    await expect
      .poll(() => sql(DATABASE_URL, "select 1 from pg_locks where not granted and locktype = 'relation'"), {
        interval: 20,
      })
      .not.toEqual([])
    expect(await posts.count()).toBe(0)
    expect(await printing).toEqual({
      code: 1,
      output: expect.stringContaining(`nothing was changed. The oldest is process ${reader.processID}`),
    })
    await reader.end()
    expect(await settingUp).toEqual({ code: 0, output: expect.stringContaining('add the column posts.body') })
  })
})
