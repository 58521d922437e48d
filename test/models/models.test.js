import { setTimeout as delay } from 'node:timers/promises'
import fc from 'fast-check'
import { anonymous, superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest'
import { MODELS_APP } from '../support/models-app.js'
import { Project } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'

const project = Project.create(MODELS_APP)
const [ada, bob] = [{ id: 1 }, { id: 2 }]
const titles = async (posts) => (await posts.all()).map(({ title }) => title)

describeDatabases('models', (newDatabase) => {
  let [app, Post, Note, Member, Thing, all] = []
  beforeAll(async () => {
    app = await testApp({ root: project.root, config: { database: await newDatabase() } })
    ;[Post, Note, Member, Thing] = ['Post', 'Note', 'Member', 'Thing'].map(app.model)
    all = Post.as(superuser)
  })
  afterAll(() => app.close())
  beforeEach(async () => {
    for (const table of ['notes', 'posts', 'stuff']) await app.db.withoutAccessControl().deleteFrom(table).execute()
  })

  describe('columns', () => {
    test('every kind comes back as it went in, and a calendar day never shifts', async () => {
      const values = {
        text: 'it\'s "ünï" 😀 %_\\',
        count: 2 ** 53 - 1,
        price: 0.1,
        flag: false,
        day: '2026-01-01',
        at: new Date('2025-07-01T11:00:00.123Z'),
        size: 2,
        tags: ['b', 'a'],
      }
      const { id } = await Thing.as(anonymous).create(values)
      expect(await Thing.as(anonymous).get(String(id))).toEqual({ id, ...values })
      expect(await Thing.as(anonymous).create({})).toMatchObject({
        text: null,
        flag: null,
        day: null,
        at: null,
        tags: [],
      })
    })

    test('any text is stored and found as text', async () => {
      const text = fc.string({ unit: fc.constantFrom(...`'";-%_\\?$1()ÄäZ`), minLength: 1 })
      const property = fc.asyncProperty(text, async (value) => {
        const { id } = await Thing.as(anonymous).create({ text: value })
        const found = (condition) => Thing.as(anonymous).where({ id, text: condition }).count()
        expect([
          await found(value),
          await found({ contains: value.toUpperCase() }),
          await found({ contains: `${value}%` }),
        ]).toEqual([1, 1, 0])
      })
      await fc.assert(property, { seed: 2, numRuns: 60 })
    })

    test('bad values are refused by column', async () => {
      await expect(Thing.as(anonymous).create({ size: 3, day: '2026-02-30', text: 'a\0' })).rejects.toMatchObject({
        status: 422,
        fieldErrors: { size: expect.any(String), day: expect.any(String), text: expect.any(String) },
      })
      await expect(Post.as(ada).create({})).rejects.toMatchObject({ fieldErrors: { title: 'Fill in this field.' } })
      await expect(Post.as(ada).create({ title: 'a', titel: 'b' })).rejects.toThrow(
        'has no column "titel". Did you mean title?',
      )
    })

    test('defaults are worked out at creation, and immutable columns stay', async () => {
      const before = Date.now()
      const post = await Post.as(ada).create({ title: 'a', slug: 'A' })
      expect([post.author, post.draft, post.slug, post.createdOn >= before]).toEqual([1, true, 'a', true])
      await expect(all.update(post.id, { slug: 'b' })).rejects.toMatchObject({
        fieldErrors: { slug: 'This cannot be changed.' },
      })
      expect((await all.update(post.id, { slug: 'a', title: 'b' })).title).toBe('b')
    })

    test('a duplicate is a field error, also in a race and inside a transaction that goes on', async () => {
      const results = await Promise.allSettled(
        [1, 2, 3, 4].map(() => Post.as(ada).create({ title: 'a', slug: 'same' })),
      )
      expect(results.flatMap(({ reason }) => reason?.fieldErrors ?? [])).toEqual(
        Array(3).fill({ slug: 'This is already taken.' }),
      )
      await app.db.transaction(() => all.create({ title: 'b', slug: 'same' }).catch(() => all.create({ title: 'c' })))
      expect(await titles(all)).toEqual(['a', 'c'])
    })

    test('private columns and password hashes stay in the model', async () => {
      expect(Object.keys(await Member.as(superuser).get(1))).toEqual(['id', 'name', 'salary', 'paidAccount'])
      expect(await Member.as(superuser).withPrivate().get(1)).toEqual({
        id: 1,
        name: 'Ada',
        salary: 10,
        paidAccount: false,
        token: 't',
      })
      expect(() => Member.as(ada).withPrivate()).toThrow('Only a superuser')
      await expect(Member.as(ada).where({ token: 't' }).all()).rejects.toThrow('is private')
      await expect(
        Member.as(superuser)
          .withPrivate()
          .where({ password: { contains: 's' } })
          .all(),
      ).rejects.toThrow('is private')
      const check = (id, password) => Member.as(superuser).checkPassword(id, 'password', password)
      expect([
        await check(1, 'pässword'),
        await check(1, 'pa\u0308ssword'),
        await check(1, 'other'),
        await check(99, ''),
      ]).toEqual([true, true, false, false])
    })
  })

  describe('collections', () => {
    beforeEach(async () => {
      for (const [text, count, tags] of [
        ['Äpfel', 3, ['a']],
        ['birne', null, []],
        ['Citrus', 1, ['a', 'b']],
        [null, 2, ['b']],
      ])
        await Thing.as(anonymous).create({ text, count, tags })
    })
    const texts = async (things) => (await things.all()).map(({ text }) => text)

    test.each([
      [{ count: { gt: 1, lte: 3 } }, ['Äpfel', null]],
      [{ count: null }, ['birne']],
      [{ count: { not: 3 } }, ['birne', 'Citrus', null]],
      [{ count: { in: [1, 3] }, text: { lacks: 'äp' } }, ['Citrus']],
      [{ or: [{ text: 'birne' }, { tags: { contains: 'b' } }] }, ['birne', 'Citrus', null]],
      [{ count: undefined }, []],
      [{ count: { not: undefined } }, []],
      [{ count: 'x' }, []],
      [{ count: { in: [] } }, []],
      [{ or: [] }, []],
    ])('where %j', async (filter, expected) => {
      expect([await texts(Thing.as(anonymous).where(filter)), await Thing.as(anonymous).where(filter).count()]).toEqual(
        [expected, expected.length],
      )
    })

    test('order puts blanks last, and pages know whether more follow', async () => {
      const things = Thing.as(anonymous)
      expect([await texts(things.orderBy('count')), await texts(things.orderBy('count', 'desc'))]).toEqual([
        ['Citrus', null, 'Äpfel', 'birne'],
        ['Äpfel', null, 'Citrus', 'birne'],
      ])
      expect(
        [await things.page(1, 3), await things.page(2, 3)].map(({ records, hasNext }) => [records.length, hasNext]),
      ).toEqual([
        [3, true],
        [1, false],
      ])
    })

    test('relations, and rights taken from them, cost the same few queries for any number of rows', async () => {
      const queriesWith = async (count) => {
        while ((await all.count()) < count)
          await Note.as(superuser).create({
            post: (await Post.as(bob).create({ title: 'p', draft: false })).id,
            text: 'n',
          })
        const execute = vi.spyOn(app.db, 'execute')
        const posts = await Post.as(ada).with('author', 'notes').all()
        expect(posts.map(({ author, notes }) => `${author.name} ${notes[0].text}`)).toEqual(Array(count).fill('Bob n'))
        const { length } = execute.mock.calls
        execute.mockRestore()
        return length
      }
      expect([await queriesWith(2), await queriesWith(30)]).toEqual([4, 4])
    })
  })

  describe('access', () => {
    let [open, hidden] = []
    beforeEach(async () => {
      hidden = await Post.as(ada).create({ title: 'hidden' })
      open = await Post.as(ada).create({ title: 'open', draft: false })
    })

    test('what a user may not read is absent from records, counts, pages and references', async () => {
      await Note.as(ada).create({ post: hidden.id })
      await Note.as(ada).create({ post: open.id, seeAlso: hidden.id })
      expect([
        await titles(Post.as(bob)),
        await Post.as(bob).count(),
        await Post.as(bob).get(hidden.id),
        await Post.as(ada).count(),
      ]).toEqual([['open'], 1, undefined, 2])
      expect([await Note.as(bob).count(), await Note.as(bob).with('seeAlso').page(1, 1)]).toMatchObject([
        1,
        { records: [{ seeAlso: null }], hasNext: false },
      ])
    })

    test('with no scope, paging still counts only readable records', async () => {
      await app.db.transaction(async () => {
        for (let index = 0; index < 150; index++)
          await Note.as(superuser).create({ post: index % 10 === 0 ? open.id : hidden.id, text: String(index) })
      })
      expect((await Note.as(bob).page(4, 4)).records.map(({ text }) => text)).toEqual(['120', '130', '140'])
    })

    test('a hidden column cannot be found out by filtering, sorting, searching or counting', async () => {
      const members = Member.as(ada)
      expect(await members.all()).toEqual([
        { id: 1, name: 'Ada', salary: 10, paidAccount: false },
        { id: 2, name: 'Bob', paidAccount: false },
      ])
      expect([
        await members.where({ salary: 20 }).count(),
        await members.where({ salary: { not: 99 } }).count(),
      ]).toEqual([0, 1])
      expect(await members.orderBy('salary', 'desc').page(1, 1)).toMatchObject({ records: [{ id: 1 }], hasNext: false })
      await all.update(open.id, { memo: 'needle' })
      const posts = Post.as(bob)
      expect([
        await posts.where({ memo: 'needle' }).count(),
        await posts.search('needle', ['title', 'memo']).count(),
        await posts.search('OPEN', ['title', 'memo']).count(),
      ]).toEqual([0, 0, 1])
    })

    test('a refused write is a 403, and a hidden record a 404', async () => {
      await expect(Post.as(anonymous).create({ title: 'x' })).rejects.toMatchObject({ status: 403 })
      await expect(Post.as(bob).create({ title: 'x', author: 1 })).rejects.toMatchObject({ status: 403 })
      await expect(Post.as(bob).update(open.id, { title: 'x' })).rejects.toMatchObject({ status: 403 })
      await expect(Post.as(bob).delete(open.id)).rejects.toMatchObject({ status: 403 })
      await expect(Post.as(bob).update(hidden.id, { title: 'x' })).rejects.toMatchObject({ status: 404 })
      expect([
        await titles(all),
        await Post.as(bob).can('update', open.id),
        await Post.as(ada).can('update', open.id),
      ]).toEqual([['hidden', 'open'], false, true])
    })

    test('a column can need a right of its own, and one right a rule of its own', async () => {
      const refused = { status: 403, fieldErrors: { paidAccount: 'You are not allowed to set this.' } }
      await expect(Member.as(ada).update(1, { name: 'Changed', paidAccount: true })).rejects.toMatchObject(refused)
      await expect(Member.as(ada).create({ name: 'New', paidAccount: true })).rejects.toMatchObject(refused)
      const admin = { id: 2, group: 'admin' }
      const { id } = await Member.as(admin).create({ name: 'New', paidAccount: true })
      await expect(Member.as({ id }).delete(id)).rejects.toMatchObject({ status: 403 })
      await Member.as(admin).delete(id)
      expect((await Member.as(ada).get(1)).name).toBe('Ada')
    })

    test('rights come from the referenced record, also when a record is moved', async () => {
      const own = await Post.as(bob).create({ title: 'own' })
      await expect(Note.as(bob).create({ post: open.id })).rejects.toMatchObject({ status: 403 })
      await expect(Note.as(bob).create({ post: own.id, seeAlso: hidden.id })).rejects.toMatchObject({
        fieldErrors: { seeAlso: 'There is no such post.' },
      })
      const note = await Note.as(bob).create({ post: own.id })
      await expect(Note.as(bob).update(note.id, { post: open.id })).rejects.toMatchObject({ status: 403 })
    })

    test('a trigger can permit anyone and refuse a superuser', async () => {
      expect(await titles(Post.as({ id: 9, group: 'auditor' }).where({ draft: false }))).toEqual(['open'])
      await Post.as({ id: 9, group: 'editor' }).update(open.id, { title: 'locked' })
      await expect(all.delete(open.id)).rejects.toMatchObject({ status: 403 })
    })

    test('deleting cascades or is refused, as the reference says', async () => {
      await Note.as(ada).create({ post: open.id, seeAlso: hidden.id })
      await expect(all.delete(hidden.id)).rejects.toMatchObject({ status: 409 })
      await all.delete(open.id)
      expect(await Note.as(superuser).count()).toBe(0)
    })
  })

  describe('transactions', () => {
    test('hooks of the model and its mixins change values, and a throw in one undoes the write', async () => {
      const post = await Post.as(ada).create({ title: 'a' })
      expect([
        post.revision,
        (await Post.as(ada).update(post.id, { title: 'b' })).revision,
        (await Post.as(ada).update(post.id, { title: 'b' })).revision,
      ]).toEqual([1, 2, 2])
      await expect(Post.as(ada).create({ title: 'explode' })).rejects.toThrow('after create')
      expect(await titles(all)).toEqual(['b'])
    })

    test('overlapping ones are apart: each sees its own writes, and a rollback takes no other’s with it', async () => {
      const work = (title, fails) =>
        app.db.transaction(async () => {
          await all.create({ title })
          await delay(20)
          expect((await titles(all)).filter((seen) => seen.startsWith('bad'))).toEqual(fails ? [title] : [])
          if (fails) throw new Error('undo')
        })
      const results = await Promise.allSettled([
        work('bad 1', true),
        work('good', false),
        delay(10).then(() => titles(all)),
        all.create({ title: 'plain' }),
        work('bad 2', true),
      ])
      expect([results.map(({ reason }) => reason?.message), results[2].value.includes('bad 1')]).toEqual([
        ['undo', undefined, undefined, undefined, 'undo'],
        false,
      ])
      expect((await titles(all)).sort()).toEqual(['good', 'plain'])
    })

    test('they nest, plain Kysely joins them, and events go out only after the commit', async () => {
      const heard = []
      const stop = app.bus.subscribe('saved', (data) => heard.push(data))
      await app.db.transaction(async () => {
        const inner = async (text, fails) => {
          await app.db.withoutAccessControl().insertInto('stuff').values({ text }).execute()
          await app.bus.publish('saved', text)
          if (fails) throw new Error('undo')
        }
        await Promise.allSettled([
          app.db.transaction(() => inner('lost', true)),
          app.db.transaction(() => inner('kept', false)),
        ])
        expect(heard).toEqual([])
      })
      stop()
      expect([heard, (await Thing.as(anonymous).all()).map(({ text }) => text)]).toEqual([['kept'], ['kept']])
    })
  })
})
