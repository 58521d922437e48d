// The first release itself, from this repository's history, runs beside the present code.

import { execFileSync, spawnSync } from 'node:child_process'
import { cpSync, existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { ACCOUNT, LATER_FILES, STORED_APP } from '../stored/app.js'
import { readForm, texts } from '../support/html.js'
import { Project, REPO, scratchFolder } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { liveTokens, openSocket } from '../support/socket.js'
import { Visitor } from '../support/visitor.js'

const FORMAT_1 = 'f9d56c4'
const isInHistory = spawnSync('git', ['cat-file', '-e', FORMAT_1], { cwd: REPO }).status === 0

const LIST_APP = {
  'src/models/note.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    export const Note = model('Note', { columns: { text: field.text({ maxLength: 5 }) }, currentUserCan: allowAll })`,
  'src/bootstrap.ts': `
    import { Note } from './models/note'
    export default async (user) => { for (const text of ['one', 'two']) await Note.as(user).create({ text }) }`,
  'src/regions/notes.tsx': `
    import { Form, region } from 'jifty-ts'
    import { Note } from '../models/note'
    export default region({ live: true }, async ({ ctx }) =>
      (await Note.as(ctx.user).all()).map((note) => <div><b>{note.text}</b><Form action={Note.Update} record={note} /></div>))`,
  'src/pages/index.tsx': "import Notes from '../regions/notes'; export default () => <Notes />",
}

describe.runIf(isInHistory && existsSync(join(REPO, 'node_modules/better-sqlite3')))('a process of format 1', () => {
  const release = scratchFolder()
  beforeAll(() => {
    const archive = execFileSync('git', ['archive', FORMAT_1, 'src/framework', 'package.json', 'tsconfig.json'], {
      cwd: REPO,
      maxBuffer: 1e8,
    })
    execFileSync('tar', ['x'], { cwd: release, input: archive })
    // Its browser code, which is not run here, used one more package.
    new Project(release).write({ 'node_modules/idiomorph/index.js': '' })
    for (const name of readdirSync(join(REPO, 'node_modules')))
      symlinkSync(join(REPO, 'node_modules', name), join(release, 'node_modules', name))
    execFileSync(join(REPO, 'node_modules/.bin/tsc'), ['-p', 'src/framework', '--noCheck'], { cwd: release })
    cpSync(join(release, 'src/framework/public'), join(release, 'lib/public'), { recursive: true })
  })

  function onRelease(files) {
    const older = new Project(Project.create(files).root, join(release, 'lib/cli/main.js'))
    rmSync(older.path('node_modules/jifty-ts'))
    symlinkSync(release, older.path('node_modules/jifty-ts'))
    return older
  }

  test('has served a page whose forms and live region work with the present code', async () => {
    const env = { JIFTY_VAR_DIR: scratchFolder() }
    const page = await new Visitor(await onRelease(LIST_APP).run('dev', env)).get('/')
    const visitor = new Visitor(await Project.create(LIST_APP).serve('built', env))
    const refused = await visitor.submit(page, { text: 'far too long' }, { form: 1 })
    expect([refused.status, readForm(refused.text, 1).fields[0][1]]).toEqual([422, 'far too long'])
    expect(texts(refused.text, 'form .error-summary')).toHaveLength(1)

    const socket = await openSocket(visitor.site)
    socket.send({ type: 'watch', url: '/', tokens: liveTokens(page.text) })
    expect(texts((await visitor.submit(page, { text: 'new' }, { form: 1 })).text, 'b')).toEqual(['one', 'new'])
    await vi.waitFor(() => expect(JSON.stringify(socket.messages)).toContain('<b>new</b>'), 15_000)
  })

  describeDatabases('keeps serving, and can start again, once the tables have format 2', (newDatabase) => {
    test('with the same sessions and records', async () => {
      const env = { DATABASE_URL: await newDatabase(), JIFTY_VAR_DIR: scratchFolder() }
      const older = onRelease(STORED_APP)
      const password = /Password: (\S+)/.exec((await older.jifty(['user', ACCOUNT.email], env)).output)[1]
      const visitor = new Visitor(await older.run('dev', env))
      await visitor.submit('/login', { ...ACCOUNT, password })
      const create = async (title) => {
        const headers = { 'content-type': 'application/json' }
        return (await visitor.request('/=/model/Thing', { method: 'POST', headers, body: JSON.stringify({ title }) }))
          .status
      }
      const first = visitor.site
      expect(await create('before')).toBe(201)

      const newer = Project.create({ ...STORED_APP, ...LATER_FILES })
      expect(await newer.jifty(['schema', '--setup'], env)).toMatchObject({ code: 0 })
      const sites = [await newer.serve('built', env), first, await older.run('dev', env)]
      for (const [index, site] of sites.entries()) {
        visitor.site = site
        expect([await create(`after ${index}`), JSON.parse((await visitor.get('/me')).text).name]).toEqual([201, 'ada'])
      }
      expect(JSON.parse(await first.text('/=/model/Thing')).records).toHaveLength(4)
    })
  })
})
