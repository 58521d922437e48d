import { cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { exec, launch, Project, scratchFolder } from '../support/project.js'
import { openSqlite } from '../support/sqlite.js'

const APP = {
  'package.json': '{ "name": "shop", "type": "module" }',
  'jifty.config.ts': `import { admin } from 'jifty-ts/plugins/admin'
    import { passwords } from 'jifty-ts/plugins/passwords'
    import { own } from './plugins/own'
    export default { plugins: [passwords(), admin(), own] }`,
  'plugins/own/index.ts': "export const own = { name: 'own', publicDir: new URL('./public', import.meta.url) }",
  'plugins/own/public/own.txt': 'of the plugin',
  'public/robots.txt': 'robots',
  '.env': 'SECRET_WORD=hush',
  'src/motto.txt': 'a motto',
  'src/models/item.ts': `import { field, model } from 'jifty-ts'
    export const Item = model('Item', { columns: { name: field.text() }, access: { read: true, write: true } })`,
  'src/bootstrap.ts':
    "import { Item } from './models/item'; export default (user) => Item.as(user).create({ name: 'seed' })",
  'src/jobs/stock.ts': `import { job } from 'jifty-ts'
    import { Item } from '../models/item'
    export const Stock = job('Stock', { run: (name, app) => Item.as(app.user).create({ name }) })`,
  'src/dispatcher.ts': `import { existsSync, readFileSync } from 'node:fs'
    import { dispatcher, on } from 'jifty-ts'
    import { Item } from './models/item'
    export default dispatcher(
      on('/readyz', (ctx) => ctx.get('own') && ctx.text('ours')),
      on('/motto', (ctx) => ctx.text(readFileSync(new URL('./motto.txt', import.meta.url), 'utf8') + (existsSync('.env') ? readFileSync('.env') : ''))),
      on('/add', async (ctx) => ctx.json(await Item.as(ctx.user).create({ name: 'more' }))),
      on('/items', async (ctx) => ctx.json((await Item.as(ctx.user).all()).map(({ name }) => name))))`,
  'src/pages/[slug].tsx': 'export default ({ params }) => <p>{params.slug}</p>',
  'scripts/stock.ts': `import { Stock } from '../src/jobs/stock'
    export default (app) => app.enqueue(Stock, 'from a script')`,
  'scripts/tool.mjs': "import 'a-package-that-is-not-here'",
  'scripts/stale.ts': "import { Gone } from '../src/models/item'; console.log(Gone)",
}

let built
beforeAll(async () => {
  built = Project.create(APP)
  const { code, output } = await built.jifty(['build', '--standalone'])
  expect([code, output]).toEqual([0, expect.stringContaining('scripts/stale.ts does not build, so it is left out')])
})

/** What a deploy does, with `jifty` run as these arguments to Node. */
async function deploy(root, cli) {
  const jifty = (...args) => exec(process.execPath, [cli, ...args], root)
  expect(await jifty('schema', '--setup')).toMatchObject({
    code: 0,
    output: expect.stringContaining('add the table items'),
  })
  expect((await jifty('user', 'ada@site.test')).output).toContain('is now an admin')
  expect(await jifty('run', './scripts/stock.ts')).toMatchObject({ code: 0 })
  expect((await jifty('run', 'scripts/stok.ts')).output).toContain('Did you mean scripts/stock.ts?')
  const worker = await launch([cli, 'work'], root, {}, process.execPath, /Working on Stock/)
  await expect.poll(async () => (await jifty('jobs')).output).toMatch(/Stock +0 +0 +1 +0/)
  await worker.stop()
  const site = await launch([cli, 'start', '--port', '0', '--host', '127.0.0.1'], root)
  expect(await site.text('/items')).toBe('["seed","from a script"]')
  return { site, jifty }
}

describe('the commands run from the build', () => {
  test('where there is only dist/', async () => {
    const root = scratchFolder()
    for (const name of ['dist/jifty.json', 'dist/server', 'dist/client'])
      cpSync(built.path(name), join(root, name), { recursive: true })
    symlinkSync(built.path('node_modules'), join(root, 'node_modules'))
    await deploy(root, built.cli)
  })

  test('where the Vite config needs a package that is not installed', async () => {
    const root = scratchFolder()
    cpSync(built.root, root, {
      recursive: true,
      verbatimSymlinks: true,
      filter: (path) => !path.endsWith('standalone'),
    })
    new Project(root).write({
      'package.json': '{ "type": "module", "devDependencies": { "a-vite-plugin": "*" } }',
      'vite.config.ts': "import 'a-vite-plugin'",
    })
    await deploy(root, built.cli)
  })

  test('in a standalone folder, which has the files that the app reads and no secret', async () => {
    const root = join(scratchFolder(), 'moved here')
    cpSync(built.path('dist/standalone'), root, { recursive: true, verbatimSymlinks: true })
    const { site, jifty } = await deploy(root, 'jifty.mjs')
    const paths = ['/motto', '/own.txt', '/robots.txt', '/healthz', '/readyz', '/readyz?own=1']
    expect(await Promise.all(paths.map((path) => site.text(path)))).toEqual([
      'a motto',
      'of the plugin',
      'robots',
      'ok\n',
      'ok\n',
      'ours',
    ])
    expect([(await site.request('/__jifty/admin.css')).status, (await site.request('/login')).status]).toEqual([
      200, 200,
    ])
    expect((await jifty('dev')).output).toContain('needs the app’s source')
  })
})

test('a backup is whole while the app is writing, and replaces no file', async () => {
  const env = { JIFTY_VAR_DIR: scratchFolder() }
  const site = await built.run('start', env)
  const file = join(scratchFolder(), 'copy.db')
  let [isWriting, acknowledged] = [true, 1]
  const write = async () => {
    for (; isWriting; acknowledged++) await site.text('/add')
  }
  const writing = write()
  await expect.poll(() => acknowledged).toBeGreaterThan(5)
  const before = acknowledged
  expect(await built.jifty(['backup', file, '--built'], env)).toMatchObject({ code: 0 })
  isWriting = false
  await writing
  const copy = openSqlite(file)
  expect(copy.prepare('pragma integrity_check').get().integrity_check).toBe('ok')
  expect(copy.prepare('select count(*) as count from items').get().count).toBeGreaterThanOrEqual(before)
  expect(await built.jifty(['backup', file, '--built'], env)).toEqual({
    code: 1,
    output: expect.stringContaining('already there'),
  })
})

test.each([['start', '--port', '0'], ['schema', '--setup', '--built'], ['work']])(
  '%s names a data folder that cannot be written, and the remedy',
  async (...args) => {
    // Permissions would not stop root.
    const { code, output } = await built.jifty(args, { JIFTY_VAR_DIR: '/dev/null/var' })
    expect([code, output, output.includes('    at ')]).toEqual([
      1,
      expect.stringMatching(/\/dev\/null\/var.*JIFTY_VAR_DIR/),
      false,
    ])
  },
)
