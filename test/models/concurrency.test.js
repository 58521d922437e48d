import fc from 'fast-check'
import { superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { select, texts } from '../support/html.js'
import { Project, SLOW } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const project = Project.create({
  'src/models/all.ts': `
    import { allowAll, field, hasMany, model } from 'jifty-ts'
    export const Item = model('Item', { currentUserCan: allowAll, columns: {
      stock: field.integer({ min: 0 }), price: field.decimal(), name: field.textarea(), tags: field.select({ options: ['a', 'b'], multiple: true }),
      spare: field.reference('Item', { onDelete: 'set null' }),
    } })
    export const Order = model('Order', { columns: { item: field.integer() }, currentUserCan: allowAll })`,
  'src/actions/all.ts': `
    import { action, field, superuser } from 'jifty-ts'
    import { Item, Order } from '../models/all'
    const items = Item.as(superuser)
    const think = () => new Promise((resolve) => setTimeout(resolve, 30))
    const SOLD_OUT = { error: 'Sold out.' }
    const buying = (name, take, more) => action(name, { fields: { note: field.text() }, authorize: () => true, ...more, async run(_args, ctx) {
      const id = Number(ctx.get('id'))
      ctx.session.set('runs', (ctx.session.get('runs') ?? 0) + 1)
      const refusal = await take(id, ctx)
      if (!refusal) await Order.as(superuser).create({ item: id })
      return refusal
    } })
    const decide = async (item) => {
      await think()
      return item.stock < 1 ? SOLD_OUT : void (await items.update(item.id, { stock: item.stock - 1 }))
    }
    export const Plain = buying('Plain', async (id) => decide(await items.get(id)))
    export const Nested = buying('Nested', (id, ctx) => ctx.db.transaction(async () => decide(await items.get(id))))
    export const FromRule = buying('FromRule', (_id, ctx) => decide(ctx.get('item')))
    export const Locked = buying('Locked', async (id) => decide(await items.forUpdate().get(id)), { authorize: async (ctx) => Boolean(await items.get(ctx.get('id'))) })
    export const Retried = buying('Retried', async (id, ctx) => {
      await ctx.throttle('buy ' + id, { limit: 30, seconds: 60 })
      return decide(await items.get(id))
    }, { retries: 1 })
    export const Validated = buying('Validated', async (id) => { await think(); await items.update(id, { stock: (await items.get(id)).stock - 1 }) },
      { retries: 1, validate: async (_args, ctx) => (await items.get(ctx.get('id'))).stock < 1 ? SOLD_OUT.error : undefined })
    export const Incremented = buying('Incremented', async (id) => { await items.get(id); await think(); await items.update(id, { stock: { increment: -1 } }) })
    export const Touch = action('Touch', { fields: { item: field.reference(Item) }, authorize: () => true,
      run: async ({ item }) => { await think(); await items.update(item, { price: Math.floor(Math.random() * 1e9) }) } })
    const moving = (name, retries) => action(name, { fields: { note: field.text() }, authorize: () => true, retries, async run(_args, ctx) {
      await items.update(ctx.get('from'), { stock: { increment: -1 } })
      await think(); await think()
      await items.update(ctx.get('to'), { stock: { increment: 1 } })
    } })
    export const [Move, MoveAgain] = [moving('Move', 0), moving('MoveAgain', 3)]`,
  'src/dispatcher.ts': `
    import { before, dispatcher, on, superuser } from 'jifty-ts'
    import { Item } from './models/all'
    export default dispatcher(
      before('/form', async (ctx) => ctx.set('item', await Item.as(superuser).get(ctx.get('id')))),
      on('/runs', (ctx) => ctx.json(ctx.session.get('runs') ?? 0)),
    )`,
  'src/pages/form.tsx':
    "import { Form } from 'jifty-ts'; export default ({ ctx }) => <Form action={ctx.get('action')} />",
})
beforeAll(() => project.build())

describeDatabases('concurrent writes', (newDatabase, dialect) => {
  let app, site, items
  beforeAll(async () => {
    const database = await newDatabase()
    app = await testApp({ root: project.root, config: { database } })
    site = await project.run('start', { DATABASE_URL: database }, ['--workers', '2'])
    items = app.model('Item').as(superuser)
  })
  afterAll(() => Promise.all([site.stop(), app.close()]))

  async function sendTogether(paths, values = { note: 'my note' }) {
    const visitors = paths.map(() => new Visitor(site))
    const pages = await Promise.all(visitors.map((visitor, index) => visitor.get(paths[index])))
    const replies = await Promise.all(visitors.map((visitor, index) => visitor.post(pages[index], values)))
    return replies.map((reply, index) => ({ ...reply, visitor: visitors[index] }))
  }

  async function sell(action) {
    const { id } = await items.create({ stock: 20 })
    const replies = await sendTogether(Array(30).fill(`/form?action=${action}&id=${id}`))
    const answered = (wanted) => replies.filter(({ status }) => status === wanted)
    const sold = await app.model('Order').as(superuser).where({ item: id }).count()
    return { answered, sold, left: (await items.get(id)).stock }
  }

  describe('30 buyers for 20 items, on two workers', SLOW, () => {
    test.each(['Plain', 'FromRule'])(
      '%s sells none twice: the others get a 409 that keeps their text',
      async (action) => {
        const { answered, sold, left } = await sell(action)
        expect([sold + left, answered(303).length, answered(409).length + answered(422).length]).toEqual([
          20,
          sold,
          30 - sold,
        ])
        const [{ text, visitor }] = answered(409)
        expect(texts(text, '.notice')).toEqual([expect.stringContaining('Someone else changed this')])
        expect(select(text, 'input').map(({ value }) => value)).toContain('my note')
        expect(JSON.parse((await visitor.get('/runs')).text)).toBe(0)
        await expect.poll(() => site.output).toContain(`The action ${action} was refused. The stock of Item`)
      },
    )

    test('Nested sells none twice either', async () => {
      const { answered, sold, left } = await sell('Nested')
      expect([sold + left, answered(303).length]).toEqual([20, sold])
    })

    test.each(['Locked', 'Retried', 'Validated', 'Incremented'])('%s sells exactly 20', async (action) => {
      const { answered, sold, left } = await sell(action)
      expect([sold, left, answered(303).length, answered(422).length]).toEqual([20, 0, 20, 10])
      for (const { visitor } of answered(303)) expect((await visitor.get('/runs')).text).toBe('1')
    })
  })

  test('an action that has only been given a record’s id has not read it', async () => {
    const { id } = await items.create({})
    const replies = await sendTogether(Array(6).fill('/form?action=Touch'), { item: id })
    expect(replies.map(({ status }) => status)).toEqual(Array(6).fill(303))
  })

  test.each([
    ['Move', dialect === 'postgres' ? [303, 409] : [303, 303]],
    ['MoveAgain', [303, 303, 303, 303]],
  ])('%s, in opposite directions at once, gives %j and loses nothing', async (action, statuses) => {
    const ids = [(await items.create({ stock: 10 })).id, (await items.create({ stock: 10 })).id]
    const paths = statuses.map((_, index) => `/form?action=${action}&from=${ids[index % 2]}&to=${ids[1 - (index % 2)]}`)
    expect((await sendTogether(paths)).map(({ status }) => status).sort()).toEqual(statuses)
    expect((await items.get(ids[0])).stock + (await items.get(ids[1])).stock).toBe(20)
  })

  describe('a transaction', () => {
    const undone = (work) =>
      app.db
        .transaction(async () => {
          await work()
          throw new Error('undone')
        })
        .catch(() => {})

    test.each([
      ['an update', (id) => items.update(id, { stock: 5 })],
      ['an increment', (id) => items.update(id, { stock: { increment: 5 } })],
      [
        'plain SQL',
        (id) => app.db.withoutAccessControl().updateTable('items').set({ stock: 5 }).where('id', '=', id).execute(),
      ],
      ['an update that was undone', (id) => undone(() => items.update(id, { stock: 5 }).then(() => items.get(id)))],
      ['a delete that empties a reference', (_id, spare) => items.delete(spare)],
    ])('is not in conflict with %s of its own', async (_what, write) => {
      const spare = (await items.create({})).id
      const { id } = await items.create({ stock: 1, spare, name: 'long '.repeat(100) })
      await app.db.transaction(async () => {
        const item = await items.get(id)
        item.tags.push('a')
        await write(id, spare)
        await items.update(id, { stock: 9, tags: item.tags, spare: id, name: 'short' })
      })
      expect(await items.get(id)).toMatchObject({ stock: 9, tags: ['a'], spare: id })
    })

    // On SQLite nobody else can write once a transaction has started.
    if (dialect === 'sqlite') return

    test.each([
      [{ stock: 7 }, 409],
      [{ stock: 2 }, 409],
      [{ stock: { increment: 1 } }, undefined],
      [{ name: 'another column' }, undefined],
    ])('that sets %j after someone has set the stock to 2 gives %s', async (changes, status) => {
      const { id } = await items.create({ stock: 1 })
      const holder = await items.create({ spare: id })
      let hasRead
      const other = new Promise((resolve) => (hasRead = resolve)).then(() => items.update(id, { stock: 2 }))
      const failure = await app.db
        .transaction(async () => {
          await items.with('spare').get(holder.id)
          hasRead()
          await other
          await items.get(id)
          await items.update(id, changes)
        })
        .catch((error) => error)
      expect(failure?.status).toBe(status)
    })
  })

  test('increments start from 0, are validated, and keep decimals exact', async () => {
    const { id } = await items.create({})
    expect(await items.update(id, { stock: { increment: 2 } })).toMatchObject({ stock: 2 })
    await expect(items.update(id, { stock: { increment: -3 } })).rejects.toMatchObject({
      fieldErrors: { stock: expect.any(String) },
    })
    const cents = fc.integer({ min: -1e9, max: 1e9 })
    await fc.assert(
      fc.asyncProperty(cents, cents, async (start, added) => {
        await items.update(id, { price: start / 100 })
        expect((await items.update(id, { price: { increment: added / 100 } })).price).toBeCloseTo(
          (start + added) / 100,
          20,
        )
      }),
      {
        seed: 1,
        numRuns: 40,
        examples: [
          [10, 20],
          [100_001, -100_000],
          [0, 0],
        ],
      },
    )
  })

  test('mistakes are explained', async () => {
    const { id } = await items.create({})
    await expect(items.update(id, { name: { increment: 1 } })).rejects.toThrow(
      'needs an integer, money or decimal column',
    )
    await expect(items.update(id, { stock: { increment: '1' } })).rejects.toThrow('and a number to add')
    expect(() => items.forUpdate()).toThrow('Call it in an action’s run, or in ctx.db.transaction()')
  })
})
