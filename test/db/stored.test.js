// Each folder in stored/ is a var/ that a release wrote, with a dump if its data was in PostgreSQL. Never rewrite one.
import { once } from 'node:events'
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { SMTPServer } from 'smtp-server'
import { expect, onTestFinished, test } from 'vitest'
import { ACCOUNT, BILL, LATER_FILES, STORED_APP, storedConfig, THINGS } from '../stored/app.js'
import { Project, REPO } from '../support/project.js'
import { describeDatabases, sql } from '../support/servers.js'

const STORED = join(REPO, 'test/stored')

async function startSmtp() {
  const inbox = []
  const smtp = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    onData: (stream, _session, done) => text(stream).then((mail) => done(void inbox.push(mail))),
  })
  await once(smtp.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => smtp.close())
  return { inbox, url: `smtp://127.0.0.1:${smtp.server.address().port}` }
}

describeDatabases('what a release stored', (newDatabase, dialect) => {
  const names = readdirSync(STORED).filter(
    (name) => name.startsWith('format-') && name.endsWith('postgres') === (dialect === 'postgres'),
  )

  test.each(names)('in %s opens whole', async (name) => {
    const project = Project.create({ ...STORED_APP, ...LATER_FILES })
    cpSync(join(STORED, name), project.path('var'), { recursive: true })
    const database = dialect === 'postgres' ? await newDatabase() : ''
    if (database) await sql(database, readFileSync(project.path('var/dump.sql'), 'utf8'))
    const [token, cookie] = readFileSync(project.path('var/credentials.txt'), 'utf8').split('\n')
    expect(await project.jifty(['schema', '--setup'], { DATABASE_URL: database })).toMatchObject({ code: 0 })
    const { inbox, url } = await startSmtp()
    const app = await testApp({
      root: project.root,
      config: { ...storedConfig(project.path('var')), database, mail: { url }, logLevel: 'silent' },
    })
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

    const isFirst = name.startsWith('format-1')
    await app.submit('/passwordreminder', { email: ACCOUNT.email })
    const sent = expect.stringContaining('Subject: Choose a new password')
    await expect.poll(() => inbox).toEqual(isFirst ? [sent] : [sent, sent])
    if (isFirst) return
    const [bill] = await app.model('Bill').as(superuser).all()
    expect([bill, await (await app.request(bill.scan.url)).text()]).toMatchObject([BILL, 'a scan'])
    expect(await app.runJobs()).toEqual([{ name: 'Echo', error: '[5000,[1,2],"Ada"]' }])
  })
})
