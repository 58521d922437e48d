import { anonymous, superuser } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest'
import { Project } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { TEAMS_APP } from '../support/teams-app.js'

const project = Project.create(TEAMS_APP)
const [ada, bob] = [{ id: 1 }, { id: 2 }]
const range = (length, make = (index) => index) => Array.from({ length }, (_, index) => make(index))
const column = async (records, name) => (await records.all()).map((record) => record[name])

describeDatabases('queries', (newDatabase, dialect) => {
  let [app, db, Team, Member, Task, Tag, Word, Plain, Custom, red, blue] = []
  beforeAll(async () => {
    app = await testApp({ root: project.root, config: { database: await newDatabase() } })
    db = app.db.withoutAccessControl()
    ;[Team, Member, Task, Tag, Word, Plain, Custom] = ['Team', 'Member', 'Task', 'Tag', 'Word', 'Plain', 'Custom'].map(
      app.model,
    )
  })
  afterAll(() => app.close())
  beforeEach(async () => {
    for (const table of ['plains', 'teams', 'tags', 'words']) await db.deleteFrom(table).execute()
    ;[red, blue] = (await Team.as(superuser).createAll([{ name: 'red' }, { name: 'blue' }])).map(({ id }) => id)
    await Member.as(superuser).createAll([
      { team: red, who: 1, isLead: true },
      { team: blue, who: 2 },
    ])
  })
  async function statementsOf(work) {
    const execute = vi.spyOn(app.db, 'execute')
    await work()
    const { length } = execute.mock.calls
    execute.mockRestore()
    return length
  }

  describe('under rules that are filters', () => {
    test('a row cannot grant the right to write itself, or be moved out of reach', async () => {
      const shared = await Member.as(superuser).create({ team: blue, who: 1 })
      await Member.as(ada).delete(shared.id)
      await expect(Member.as(ada).create({ team: blue, who: 1 })).rejects.toMatchObject({ status: 403 })
      const task = await Task.as(ada).create({ team: red })
      await expect(Task.as(ada).update(task.id, { team: null })).rejects.toMatchObject({ status: 403 })
      await expect(Team.as(ada).update(red, { name: 'unnamed right' })).rejects.toMatchObject({ status: 403 })
      expect([
        await Task.as(ada).can('create', { team: red }),
        await Task.as(ada).can('create', { team: blue }),
      ]).toEqual([true, false])
    })

    test('the anonymous get nothing from a negation', async () => {
      await Custom.as(superuser).create({})
      const seen = (rule) => Custom.as({ rule }).count()
      expect([
        await seen({ not: { id: 0 } }),
        await seen({ not: { id: anonymous.id } }),
        await seen({ id: { not: Number(anonymous.id) } }),
      ]).toEqual([1, 0, 0])
      expect(
        await Team.as(superuser)
          .where({ tasks: { none: { hours: undefined } } })
          .count(),
      ).toBe(0)
    })

    test('a right of one’s own is asked for a page of records in one query', async () => {
      await Member.as(superuser).create({ team: blue, who: 1 })
      const tasks = await Task.as(ada).createAll([{ team: red }, { team: blue }])
      const ask = async () => expect(await Task.as(ada).can('publish', [...tasks, 0])).toEqual([true, false, false])
      const askEach = () => Promise.all(tasks.map(({ id }) => Task.as(ada).can('update', id)))
      expect([await statementsOf(ask), await statementsOf(askEach)]).toEqual([1, 1])
      await expect(Task.as(ada).can('pubish', 1)).rejects.toThrow(
        'has no right "pubish". Declare it in access. Did you mean publish?',
      )
    })

    test('a page with its total, a sum, each level of relations and many gets take one query each', async () => {
      const tasks = await Task.as(ada).createAll(range(5, (hours) => ({ team: red, hours })))
      const { id: tag } = await Tag.as(ada).create({ name: 'a' })
      for (const { id } of tasks) await Task.as(ada).setLinks(id, 'tags', [tag])
      const nested = Team.as(ada)
        .withCount('tasks')
        .with('tasks', (own) => own.orderBy('hours', 'desc').limit(2).with('tags'))
      expect(await nested.all()).toMatchObject([
        { tasksCount: 5, tasks: [4, 3].map((hours) => ({ hours, tags: [{ name: 'a' }] })) },
      ])
      expect([
        await statementsOf(() => Task.as(ada).page(1, 2, { total: true })),
        await statementsOf(() => Task.as(ada).sum('hours')),
        await statementsOf(() => nested.all()),
        await statementsOf(() => Promise.all(tasks.map(({ id }) => Task.as(ada).with('team').get(id)))),
      ]).toEqual([1, 1, 3, 2])
    })

    test('gets that are made together keep their own users and filters', async () => {
      const { id } = await Task.as(ada).create({ team: red })
      const asked = [Task.as(ada).where({}), Task.as(ada).where({ hours: undefined }), Task.as(bob).where({})]
      expect((await Promise.all(asked.map((tasks) => tasks.get(id)))).map(Boolean)).toEqual([true, false, false])
    })

    test('gets of one record that are made together share nothing that can be changed', async () => {
      await Task.as(ada).create({ team: red, hours: 1 })
      const [mine, theirs] = await Promise.all(range(2, () => Team.as(superuser).with('tasks').get(red)))
      mine.tasks[0].hours = 2
      mine.tasks.push({ hours: 3 })
      expect(theirs.tasks).toMatchObject([{ hours: 1 }])
    })

    test.each([
      [{ plian: 1 }, 'The read rule of Custom at src/models/all.ts', 'Did you mean plain?'],
      [{ plain: { can: 'read' } }, 'cannot go into SQL', 'use rightsFrom()'],
      [{ self: { can: 'read' } }, 'leads back to itself', 'use rightsFrom()'],
      [Promise.resolve(true), 'is async', 'user resolver'],
    ])('a rule that cannot be used says why: %j', async (rule, ...parts) => {
      const { message } = await Custom.as({ rule })
        .all()
        .catch((error) => error)
      for (const part of parts) expect(message.replace(/at \S*src/, 'at src')).toContain(part)
    })
  })

  describe('writes to many records', () => {
    test('run the rules and the hooks, and keep all or none', async () => {
      const tasks = Task.as(ada)
      await Task.as(bob).create({ team: blue, hours: 1 })
      await expect(tasks.createAll([{ team: red }, { team: red, title: 'x'.repeat(21) }])).rejects.toThrow(
        'Record 2: title',
      )
      const [parent] = await tasks.createAll([1, 2].map((hours) => ({ team: red, hours })))
      expect(await tasks.orderBy('hours').updateAll({ hours: { increment: 10 } })).toBe(2)
      expect(await tasks.all()).toMatchObject([11, 12].map((hours) => ({ hours, revision: 2 })))
      await expect(Team.as(ada).deleteAll()).rejects.toMatchObject({ status: 403 })
      await tasks.create({ team: red, parent: parent.id })
      expect([await tasks.deleteAll(), await column(Task.as(superuser), 'hours')]).toEqual([3, [1]])
    })

    test('upsert makes one record, also in a race, and never touches a hidden one', async () => {
      const made = await Promise.all(range(4, () => Tag.as(ada).upsert({ name: 'JS' }, { colour: 'red' })))
      await Tag.as(ada).upsert({ name: 'Js' }, { owner: 1 })
      expect(await Tag.as(ada).all()).toEqual([{ id: made[3].id, name: 'js', colour: 'red', owner: 1 }])
      await expect(Tag.as(bob).upsert({ name: 'js' }, { owner: 2 })).rejects.toMatchObject({
        fieldErrors: { name: 'This is already taken.' },
      })
      const count = () => Word.as(ada).upsert({ a: 'a', b: 'b' }, { n: { increment: 2 } })
      expect([(await count()).n, (await count()).n]).toEqual([2, 4])
      await expect(Tag.as(ada).upsert({ colour: 'red' })).rejects.toThrow('needs a unique index on just colour')
    })

    test('setLinks leaves the links that the user cannot see, and two at once do not mix', async () => {
      await Member.as(superuser).create({ team: red, who: 2 })
      const { id } = await Task.as(ada).create({ team: red })
      const [a, b, c, own] = (
        await Tag.as(bob).createAll([{ name: 'a' }, { name: 'b' }, { name: 'c' }, { name: 'own', owner: 2 }])
      ).map((tag) => tag.id)
      const names = async () => (await Task.as(bob).with('tags').get(id)).tags.map(({ name }) => name).join()
      await Task.as(bob).setLinks(id, 'tags', [a, own])
      await Promise.all([[b], [String(c), c]].map((tags) => Task.as(ada).setLinks(id, 'tags', tags)))
      expect(await names()).toMatch(/^[bc],own$/)
      await expect(Task.as(ada).setLinks(id, 'tags', [own])).rejects.toMatchObject({
        fieldErrors: { tag: 'There is no such tag.' },
      })
      await expect(Task.as({ id: 3 }).setLinks(id, 'tags', [])).rejects.toMatchObject({ status: 404 })
    })
  })

  describe('long reads', () => {
    const rows = range(1500, (n) => ({ n, at: n % 7 === 0 ? null : new Date(((n * 37) % 100) * 1000) }))
    beforeEach(() => db.insertInto('plains').values(rows).execute())

    test.each(['asc', 'desc'])('a scan, a loop and cursors give the order that SQL does, %s', async (direction) => {
      const sorted = (user) => Plain.as(user).orderBy('at', direction)
      const wanted = await column(sorted(superuser), 'n')
      const [looped, paged] = [[], []]
      for await (const { n } of sorted(superuser)) looped.push(n)
      for (let page = { next: '' }; page.next !== undefined; paged.push(...page.records))
        page = await sorted({ every: 3 }).pageAfter(page.next, 70)
      expect([looped, paged.map(({ n }) => n)]).toEqual([wanted, wanted.filter((n) => n % 3 === 0)])
      expect((await sorted({ every: 100 }).page(3, 5)).records.map(({ n }) => n)).toEqual(
        wanted.filter((n) => n % 100 === 0).slice(10),
      )
    })

    test('a loop misses nothing when its records are deleted as it goes', async () => {
      let seen = 0
      for await (const { id } of Plain.as(superuser).orderBy('n', 'desc'))
        if (++seen % 250 === 0) await db.deleteFrom('plains').where('id', '>=', id).execute()
      expect(seen).toBe(rows.length)
    })

    test('a bound need not be a value that the column could hold', async () => {
      await Task.as(ada).createAll([1, 4, 5, null].map((hours) => ({ team: red, hours })))
      const hours = (filter) => column(Task.as(ada).where(filter), 'hours')
      const bounds = [{ gt: 4.5 }, { gte: 3.5 }, { lt: 4.5 }, { lte: 3.5 }, { lt: Infinity }, { gt: 1e300 }]
      expect(await Promise.all(bounds.map((bound) => hours({ hours: bound })))).toEqual([
        [5],
        [4, 5],
        [1, 4],
        [1],
        [1, 4, 5],
        [],
      ])
      expect(await hours({ not: { hours: { gt: 4.5 } } })).toEqual([1, 4, null])
    })

    test('a malformed filter never selects everything', async () => {
      const { id } = await Task.as(ada).create({ team: red })
      for (const filter of [{ id: { not: { in: [id] } } }, { not: { id: [id] } }, { not: { id: { in: [[id]] } } }])
        await expect(Task.as(ada).where(filter).deleteAll()).rejects.toThrow('Write { id: { in: [ … ] } }')
      expect(
        await Task.as(ada)
          .where({ not: { hours: { gt: 'many' } } })
          .count(),
      ).toBe(0)
      expect(
        await Team.as(ada)
          .where({ tasks: { none: { hours: { gt: 'many' } } } })
          .count(),
      ).toBe(0)
      await expect(Team.as(ada).search('a', ['tasks.title']).all()).rejects.toThrow('use where() with { contains }')
    })

    test('pages stay within an offset and a limit', async () => {
      await Task.as(ada).createAll(range(9, (hours) => ({ team: red, hours })))
      const some = Task.as(ada).offset(2).limit(5)
      const pages = await Promise.all([1, 2, 3, 4].map((page) => some.page(page, 2, { total: true })))
      expect(pages.map(({ records, hasNext, total }) => [records.map(({ hours }) => hours), hasNext, total])).toEqual([
        [[2, 3], true, 5],
        [[4, 5], true, 5],
        [[6], false, 5],
        [[], false, 5],
      ])
      await expect(some.pageAfter(undefined)).rejects.toThrow('Use page()')
      const { next } = await Task.as(ada).pageAfter(undefined, 2)
      await expect(Team.as(ada).pageAfter(next)).rejects.toMatchObject({ status: 400 })
    })

    test('a create under a parent that is absent or hidden says the same of both', async () => {
      for (const team of [blue, blue + 100])
        await expect(Task.as(ada).create({ team })).rejects.toMatchObject({
          status: 403,
          fieldErrors: { team: 'There is no such team.' },
        })
    })

    test('a scan gives a total too, and a foreign cursor is refused', async () => {
      const scanned = Plain.as({ every: 3 })
      expect([
        (await scanned.page(1, 5, { total: true })).total,
        scanned.staysInSql(),
        Task.as(ada).staysInSql('title'),
      ]).toEqual([500, false, true])
      const plains = Plain.as(superuser).orderBy('at')
      const forged = (...parts) => Buffer.from(JSON.stringify(parts)).toString('base64url')
      const { next } = await Plain.as(superuser).pageAfter(undefined, 1)
      for (const cursor of [
        next,
        '%',
        forged('at,id', '2026-02-30T00:00:00Z', 1),
        forged('at,id', null, '1; --'),
        forged('at,id', {}, 1),
      ])
        await expect(plains.pageAfter(cursor)).rejects.toMatchObject({ status: 400 })
    })

    test('lists and alternatives may be long', async () => {
      const plains = Plain.as(superuser)
      const counts = [
        { n: { in: range(40_000) } },
        { or: range(40_000, (n) => ({ n })) },
        { or: range(3000, (n) => ({ n, id: { gt: 0 } })) },
        {
          at: { in: range(100, (second) => new Date(second * 1000)) },
          not: { n: { in: range(33_000, (n) => n + 7) } },
        },
      ].map((filter) => plains.where(filter).count())
      expect(await Promise.all(counts)).toEqual([1500, 1500, 1500, 6])
      await expect(plains.where({ or: range(20_000, (n) => ({ n, id: n })) }).count()).rejects.toThrow(
        'more than 32766 separate values',
      )
    })
  })

  describe('the databases agree', () => {
    const words = () => Word.as(anonymous)
    const add = (texts) => words().createAll(texts.map((text) => ({ text, a: text })))

    test('on the alphabet', async () => {
      const sorted = [
        'Ærø',
        'Apple',
        'apple',
        'Émile',
        'Łódź',
        'Mango',
        'Straße',
        'Strauß',
        'Zebra',
        'ωμέγα',
        'яблоко',
        '😀',
      ]
      await add(sorted.toReversed())
      expect(await column(words().orderBy('text'), 'text')).toEqual(sorted)
      expect(
        await column(
          words()
            .where({ text: { gt: 'Apple', lt: 'm' } })
            .orderBy('text'),
          'text',
        ),
      ).toEqual(sorted.slice(2, 5))
    })

    test.each([
      ['İstanbul', 'istanbul'],
      ['Straße', 'STRASSE'],
      ['Ärger', 'ärger'],
      ['ΟΔΟΣΗΜΑΝΣΗ', 'οδος'],
      ['ırmak', 'IRMAK'],
    ])('that %s holds %s', async (text, typed) => {
      await add([text, 'other'])
      expect(await column(words().search(typed, ['text']), 'text')).toEqual([text])
    })

    test('on sums, and on the latest time', async () => {
      await Task.as(ada).createAll(
        [0.1, 0.2].map((cost) => ({ team: red, cost, hours: 2 ** 52, due: new Date(cost * 10_000) })),
      )
      const tasks = Task.as(ada)
      expect([
        await tasks.sum('cost'),
        await tasks.sum('hours'),
        await tasks.max('due'),
        await tasks.groupBy('team').count(),
      ]).toEqual([0.3, 2 ** 53, new Date(2000), [{ team: red, count: 2 }]])
      await expect(tasks.max('title')).rejects.toThrow('use orderBy().first()')
    })

    test('on columns with odd names', async () => {
      const values = { xmin: 1, not: 'x', ['c'.repeat(64)]: 'long' }
      const { id } = await words().create(values)
      await words().update(id, { xmin: 2 })
      expect(
        await words()
          .where({ ...values, xmin: 2 })
          .orderBy('xmin')
          .all(),
      ).toMatchObject([{ ...values, xmin: 2 }])
    })

    test('that an address is one, however its domain is spelt', async () => {
      const spellings = ['jo@bücher.example', 'jo@xn--bcher-kva.example', 'jo@ⓑücher.example']
      const outcomes = await Promise.allSettled(spellings.map((email) => words().create({ email, a: email })))
      expect(outcomes.flatMap(({ reason }) => reason?.fieldErrors ?? [])).toEqual(
        Array(2).fill({ email: 'This is already taken.' }),
      )
      expect(await Promise.all(spellings.map((email) => words().where({ email }).count()))).toEqual([1, 1, 1])
    })

    test('that a unique index can count blanks as equal', async () => {
      await words().create({ a: 'x' })
      await expect(words().create({ a: 'x' })).rejects.toMatchObject({ fieldErrors: { b: 'This is already taken.' } })
    })

    test('that a record can be created after rows were imported with their ids', async () => {
      const { id } = await words().create({ a: 'first' })
      await db
        .insertInto('words')
        .values([1, 2].map((step) => ({ id: id + step, a: String(step) })))
        .execute()
      expect((await app.db.transaction(() => words().create({ a: 'next' }))).id).toBe(id + 3)
    })

    test('that a long text in an index is stored, or refused by name', async () => {
      const code = Buffer.from(crypto.getRandomValues(new Uint8Array(3000))).toString('base64')
      const outcome = await words()
        .create({ code, a: 'short' })
        .catch(({ fieldErrors }) => fieldErrors)
      expect(outcome.code).toBe(dialect === 'sqlite' ? code : 'This is too long to be stored. Shorten it.')
    })
  })
})
