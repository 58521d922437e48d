// Writes a folder for the present format: node test/stored/store.js format-3, and again as format-3-postgres.
import { execFileSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { cleanUp } from '../support/clean-up.js'
import { freePort, startPostgres } from '../support/daemons.js'
import { Project } from '../support/project.js'
import { ACCOUNT, BILL, JOB_ARGS, LATER_FILES, STORED_APP, storedConfig, THINGS } from './app.js'

const [name] = process.argv.slice(2)
const folder = join(import.meta.dirname, name)
const database = name.endsWith('postgres') ? await (await startPostgres()).newDatabase() : ''
const { root } = Project.create({ ...STORED_APP, ...LATER_FILES })
const open = (more) => testApp({ root, config: { ...storedConfig(folder), database, ...more } })

const app = await open()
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
await app
  .model('Bill')
  .as(superuser)
  .create({ ...BILL, scan: new File(['a scan'], 'scan.txt') })
await app.enqueue({ name: 'Echo' }, JOB_ARGS, { user: { id: 1, account: {} } })
await app.close()

// Nothing listens there, so the mail stays waiting.
const mailing = await open({ mail: { url: `smtp://127.0.0.1:${await freePort()}` } })
await mailing.submit('/passwordreminder', { email: ACCOUNT.email })
await mailing.close()

for (const passing of ['outbox', 'files-pending']) rmSync(join(folder, passing), { recursive: true, force: true })
if (database) {
  const dump = execFileSync('pg_dump', ['--inserts', '--no-owner', '--no-privileges', database], { encoding: 'utf8' })
  writeFileSync(join(folder, 'dump.sql'), dump.replace(/^(?:--|\\).*\n|^\n/gm, ''))
}
await cleanUp()
