import { readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { expect, test } from 'vitest'
import { Project } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { openSqlite } from '../support/sqlite.js'

const models = (columns, parent = 'Parent') => ({
  'src/models/all.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    export const Parent = model('${parent}', { columns: { ${columns} }, currentUserCan: allowAll })
    export const Child = model('Child', { columns: { parent: field.reference(Parent, { onDelete: 'cascade' }) }, currentUserCan: allowAll })`,
})
const steps = (body) => ({ 'src/upgrade.ts': `import { Parent } from './models/all'\nexport default { ${body} }` })
const ORIGINAL = 'name: field.text({ index: true }), age: field.text()'
const FIRST = {
  ...models(ORIGINAL),
  'src/bootstrap.ts': `
    import { Child, Parent } from './models/all'
    export default async (user) => {
      const { id } = await Parent.as(user).create({ name: user.isBootstrap ? 'Ada' : 'nobody', age: '36' })
      for (const _ of [1, 2]) await Child.as(user).create({ parent: id })
    }`,
  'src/dispatcher.ts':
    "import { dispatcher, on } from 'jifty-ts'; export default dispatcher(on('/', async (ctx) => ctx.json(await ctx.model('Parent').as(ctx.user).all())))",
}

describeDatabases('the schema', (newDatabase, dialect) => {
  async function installed() {
    const project = Project.create(FIRST)
    const env = { DATABASE_URL: await newDatabase() }
    const inApp = async (work) => {
      const app = await testApp({ root: project.root, config: { database: env.DATABASE_URL } })
      return work((name) => app.model(name).as(superuser)).finally(() => app.close())
    }
    await inApp(async () => {})
    return { project, env, inApp, schema: (...flags) => project.jifty(['schema', ...flags], env) }
  }

  test('two processes that start together on an empty database set it up once', async () => {
    const project = Project.create(FIRST)
    await project.build()
    const env = { DATABASE_URL: await newDatabase() }
    const sites = await Promise.all([1, 2, 3].map(() => project.run('start', env)))
    expect(JSON.parse(await sites[0].text('/'))).toEqual([{ id: 1, name: 'Ada', age: '36' }])
  })

  test('production refuses to be behind; --print changes nothing, and --setup adds', async () => {
    const { project, env, schema, inApp } = await installed()
    project.write(models(`${ORIGINAL}, role: field.text({ required: true, default: 'user', unique: true })`))
    await project.build()
    expect(await project.jifty(['start'], env)).toEqual({
      code: 1,
      output: expect.stringMatching(/jifty schema --setup.*add the column parents.role/s),
    })
    expect((await schema('--print')).output).toMatch(
      /^alter table "parents" add column "role" text;\nupdate "parents".*\ncreate unique index/,
    )
    expect((await schema()).code).toBe(1)
    expect(await schema('--setup')).toMatchObject({ code: 0 })
    expect(await inApp((model) => model('Parent').all())).toEqual([{ id: 1, name: 'Ada', age: '36', role: 'user' }])
    if (dialect !== 'sqlite') return
    const backups = join(dirname(env.DATABASE_URL.slice('sqlite:'.length)), 'backups')
    expect(
      readdirSync(backups).map((name) => openSqlite(join(backups, name)).prepare('select * from parents').all()),
    ).toEqual([[{ id: 1, name: 'Ada', age: '36' }]])
  })

  test('development adds a column as it is saved, and nothing is dropped without a step', async () => {
    const { project, env, schema } = await installed()
    const site = await project.run('dev', env)
    await site.text('/')
    project.write(models("name: field.text(), town: field.text({ default: 'Rome' })"))
    await expect.poll(() => site.text('/')).toBe('[{"id":1,"name":"Ada","town":"Rome"}]')
    expect((await schema()).output).toContain('No model has the column parents.age. It stays')
    project.write(models(ORIGINAL))
    await expect.poll(() => site.text('/')).toBe('[{"id":1,"name":"Ada","age":"36"}]')
  })

  test('steps rename, convert and change data once, keep child rows, and cannot be gone back on', async () => {
    const { project, schema, inApp } = await installed()
    project.write(models('fullName: field.text({ required: true }), age: field.integer()'))
    expect((await schema('--setup')).output).toContain("Add a step with changeColumn(Parent, 'age')")
    project.write(
      steps(`
      1: async (upgrade) => { await upgrade.renameColumn(Parent, 'name', 'fullName'); await upgrade.changeColumn(Parent, 'age') },
      2: async ({ user }) => { const { id, age } = await Parent.as(user).first(); await Parent.as(user).update(id, { age: age + 1 }) }`),
    )
    expect((await Promise.all([schema('--setup'), schema('--setup')])).map(({ code }) => code)).toEqual([0, 0])
    expect(await inApp(async (model) => [await model('Parent').all(), await model('Child').count()])).toEqual([
      [{ id: 1, fullName: 'Ada', age: 37 }],
      2,
    ])
    project.write(steps(''))
    expect((await schema('--setup')).output).toContain('version 2, which is newer than this code')
  })

  test('a renamed model keeps its rows and its children', async () => {
    const { project, schema, inApp } = await installed()
    project.write({
      ...models(`${ORIGINAL}, town: field.text()`, 'Adult'),
      ...steps("1: (upgrade) => upgrade.renameTable('parents', Parent)"),
    })
    expect(await schema('--setup')).toMatchObject({ code: 0 })
    expect(await inApp((model) => model('Child').with('parent').first())).toEqual({
      id: 1,
      parent: { id: 1, name: 'Ada', age: '36', town: null },
    })
  })

  test('a failed upgrade changes nothing', async () => {
    const { project, schema, inApp } = await installed()
    project.write({
      ...models('name: field.integer()'),
      ...steps(
        "1: async (upgrade) => { await upgrade.dropColumn(Parent, 'age'); await upgrade.changeColumn(Parent, 'name') }",
      ),
    })
    expect(await schema('--setup')).toMatchObject({
      code: 1,
      output: expect.stringContaining('Parent 1 has "Ada" as its name'),
    })
    project.write({ ...models(`${ORIGINAL}, town: field.text({ required: true })`), ...steps('') })
    expect((await schema('--setup')).output).toContain('Parent.town is required, but existing records have none')
    project.write(models(ORIGINAL))
    expect(await inApp((model) => model('Parent').all())).toEqual([{ id: 1, name: 'Ada', age: '36' }])
  })

  if (dialect === 'sqlite') {
    test('rebuilding a table keeps its children’s rows, and foreign keys are on again afterwards', async () => {
      const { project, schema, inApp } = await installed()
      project.write(
        steps(`1: async (upgrade) => {
        await upgrade.sql\`create table rebuilt (id integer primary key autoincrement, name text, age text)\`
        await upgrade.sql\`insert into rebuilt select * from parents\`
        await upgrade.dropTable('parents')
        await upgrade.renameTable('rebuilt', Parent)
      }`),
      )
      expect(await schema('--setup')).toMatchObject({ code: 0 })
      // Opening the app with a column to add upgrades on the very connection that then deletes.
      project.write(models(`${ORIGINAL}, town: field.text()`))
      expect(
        await inApp(async (model) => [
          await model('Child').count(),
          await model('Parent').delete(1),
          await model('Child').count(),
        ]),
      ).toEqual([2, undefined, 0])
    })

    test('a database in a newer format is refused', async () => {
      const { env, schema } = await installed()
      const database = openSqlite(env.DATABASE_URL.slice('sqlite:'.length))
      database.exec("update _jifty_versions set version = 99 where owner = 'jifty:format'")
      database.close()
      expect((await schema()).output).toContain('format 99, from a newer jifty-ts')
    })
  }
})
