// A write is acknowledged only once it is on the disk. The app's process has a disk that the test can hold up or break.
import { describe, expect, test, vi } from 'vitest'
import { texts } from '../support/html.js'
import { served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const APP = {
  'src/models/note.ts': `
    import { field, model } from 'jifty-ts'
    export const Note = model('Note', { columns: { text: field.text() }, access: { read: true, write: true } })`,
  'src/pages/index.tsx': `
    import { Form } from 'jifty-ts'
    import { Note } from '../models/note'
    export default () => <Form action={Note.Create} />`,
  'src/dispatcher.ts': `
    import { readlinkSync } from 'node:fs'
    import { open } from 'node:fs/promises'
    import { dispatcher, on } from 'jifty-ts'
    import { NoResultError } from 'kysely'
    import { Note } from './models/note'

    const file = await open(process.execPath)
    const { datasync } = Object.getPrototypeOf(file)
    let synced = [], disk, letGo
    Object.getPrototypeOf(file).datasync = async function () {
      synced.push(readlinkSync('/proc/self/fd/' + this.fd).split('/').at(-1))
      await disk?.()
      return datasync.call(this)
    }
    export default dispatcher(
      on('/hold', (ctx) => { const held = new Promise((resolve) => (letGo = resolve)); disk = () => held; synced = []; ctx.text('') }),
      on('/break', (ctx) => { disk = () => Promise.reject(new Error('EIO')); ctx.text('') }),
      on('/mend', (ctx) => { disk = undefined; letGo?.(); ctx.text('') }),
      on('/state', async (ctx) => ctx.json({ synced, count: await Note.as(ctx.user).count() })),
      on('/none', async (ctx) => {
        const query = ctx.db.withoutAccessControl().selectFrom('notes').selectAll().where('id', '=', 0)
        ctx.json(await query.executeTakeFirstOrThrow().catch((error) => error instanceof NoResultError))
      }),
    )`,
  'package.json': '{ "type": "module", "devDependencies": { "kysely": "*" } }',
}

describe.runIf(process.platform === 'linux')('commits on SQLite', () => {
  const site = served('built', APP)
  const state = async () => JSON.parse(await site.text('/state'))

  test('wait for the disk without holding up pages or writers, and share its syncs', async () => {
    const pages = await Promise.all(Array.from({ length: 10 }, () => site.request('/')))
    await site.request('/hold')
    let answered = 0
    const posts = pages.map((page) => new Visitor(site).post(page, { text: 'a' }).finally(() => answered++))
    await vi.waitUntil(async () => (await state()).count === 10, { timeout: 15_000 })
    expect([answered, (await state()).synced]).toEqual([0, ['app.db-wal']])
    await site.request('/mend')
    expect((await Promise.all(posts)).map(({ status }) => status)).toEqual(Array(10).fill(303))
    expect((await state()).synced).toEqual(['app.db-wal', 'app.db-wal'])
  })

  test('that the disk refuses get a 503, and sending the form again saves no second record', async () => {
    const visitor = new Visitor(site)
    const { count } = await state()
    await site.request('/break')
    const refusal = await visitor.submit('/', { text: 'b' })
    expect(refusal.status).toBe(503)
    await vi.waitUntil(() => site.output.includes('may not have reached the disk: EIO'))
    await site.request('/mend')
    expect(texts((await visitor.submit(refusal)).text, '.notice')).toEqual([expect.stringMatching(/created/i)])
    expect((await state()).count).toBe(count + 1)
  })

  test('leave plain Kysely the app’s own, whose errors it can tell', async () => {
    expect(await site.text('/none')).toBe('true')
  })
})
