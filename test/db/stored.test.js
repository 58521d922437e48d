// Each folder in stored/ is a var/ that a release wrote. Never rewrite one.
// After a change of format, add a folder: JIFTY_STORE_AS=format-2 npx vitest run stored
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { expect, onTestFinished, test } from 'vitest'
import { ACCOUNT, STORED_APP, storedConfig, THINGS } from '../stored/app.js'
import { Project, REPO } from '../support/project.js'

const STORED = join(REPO, 'test/stored')
const { JIFTY_STORE_AS } = process.env

async function store(folder) {
  const app = await testApp({ root: Project.create(STORED_APP).root, config: storedConfig(folder) })
  await app.submit('/signup', { name: 'Ada', ...ACCOUNT })
  await app.submit((await app.outbox())[0].text.match(/\/let\/\S+/)[0])
  for (const thing of THINGS)
    await app
      .model('Thing')
      .as(superuser)
      .create({ ...thing, pin: '1234 5678' })
  await app.submit('/', { body: 'A comment' }, { button: 'Post comment' })
  const [token] = (await (await app.submit('/api_tokens', { name: 'Script' })).text()).match(/jifty_[\w-]{20,}/)
  const cookie = await (await app.request('/remember')).text()
  await app.cas.publish('css', 'theme', 'a { color: teal }', { contentType: 'text/css' })
  writeFileSync(join(folder, 'credentials.txt'), `${token}\n${cookie}\n`)
  await app.close()
  rmSync(join(folder, 'outbox'), { recursive: true })
}
if (JIFTY_STORE_AS) await store(join(STORED, JIFTY_STORE_AS))

test.each(readdirSync(STORED).filter((name) => name.startsWith('format-')))(
  'what %s stored opens whole',
  async (name) => {
    const project = Project.create(STORED_APP)
    cpSync(join(STORED, name), project.path('var'), { recursive: true })
    const [token, cookie] = readFileSync(project.path('var/credentials.txt'), 'utf8').split('\n')
    expect(await project.jifty(['schema', '--setup'])).toMatchObject({ code: 0 })
    const app = await testApp({ root: project.root, config: storedConfig(project.path('var')) })
    onTestFinished(() => app.close())
    const things = app.model('Thing').as(superuser)
    const json = async (path, headers) => (await app.request(path, { headers })).json()

    expect(await things.orderBy('id').all()).toMatchObject(THINGS)
    expect(await things.checkPassword(1, 'pin', '1234 5678')).toBe(true)
    expect(await (await app.request('/')).text()).toContain('A comment')
    expect(await json('/me', { cookie })).toEqual({ name: 'Ada', basket: { items: [1, 'é'] } })
    expect(await json('/=/model/Thing/id/2', { authorization: `Bearer ${token}` })).toMatchObject({ title: 'Child' })
    await app.submit('/login', ACCOUNT)
    expect(await json('/me')).toEqual({ name: 'Ada' })
    const theme = await app.cas.retrieve('css', await app.cas.key('css', 'theme'))
    expect([String(theme.content), theme.contentType]).toEqual(['a { color: teal }', 'text/css; charset=utf-8'])
  },
)
