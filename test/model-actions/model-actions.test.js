import { beforeAll, expect, test } from 'vitest'
import { readForm, select, texts } from '../support/html.js'
import { MODELS_APP } from '../support/models-app.js'
import { Project, SLOW } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const project = Project.create(MODELS_APP)
beforeAll(() => project.build())

describeDatabases('generated actions', (newDatabase) => {
  let [site, visitor, env] = []
  beforeAll(async () => {
    env = { DATABASE_URL: await newDatabase(), TZ: 'Pacific/Kiritimati' }
    site = await project.run('start', env)
    visitor = new Visitor(site)
  })
  const data = async (name) => JSON.parse(await site.text(`/data/${name}`))
  const add = async (name, values) => JSON.parse(await site.text(`/add/${name}?${new URLSearchParams(values)}`))
  const errors = (page) => texts(page.text, '.error-summary li')
  const offered = (page) => [
    ...new Set(
      readForm(page.text)
        .names.filter((name) => name.startsWith('J:A:F'))
        .map((name) => name.split('-')[1]),
    ),
  ]

  test('Create offers the unprotected columns, with their canonicalizers, validators and uniqueness', async () => {
    const page = await visitor.get('/new?model=Post&as=1')
    expect(offered(page)).toEqual(['title', 'body', 'memo', 'slug', 'draft'])
    expect(errors(await visitor.submit(page, { title: 'untitled' }))).toEqual(['Title: Think of a title.'])
    expect(
      texts(
        (await visitor.submit(page, { title: 'One', slug: 'ONE', 'J:A:F-author-CreatePost': '2' })).text,
        '.notice',
      ),
    ).toEqual(['Post created.'])
    expect((await data('Post')).at(-1)).toMatchObject({ slug: 'one', author: 1, draft: true })
    const again = await visitor.submit(page, { title: 'Two', slug: 'one' })
    expect([again.status, errors(again)]).toEqual([422, ['Slug: This is already taken.']])
    const live = await visitor.post(page, { title: 'untitled' }, { headers: { 'jifty-request': 'validate' } })
    expect(JSON.parse(live.text)['J:A:F-title-CreatePost'].text).toBe('Think of a title.')
  })

  test('an extension that src/actions/ does not export is pointed out once, and the original of one that it does is not', async () => {
    for (const path of ['/new?model=Thing', '/stray', '/stray']) await visitor.get(path)
    await expect
      .poll(() => site.output.match(/.*has no effect.*/g))
      .toEqual([expect.stringMatching(/^src\/pages\/stray.tsx:\d+: .* of CreatePost .* src\/actions\//)])
  })

  test('a refused write is a 403, on the form or on its field', async () => {
    const [whole, column] = [
      await visitor.submit('/new?model=Post', { title: 'kept' }),
      await visitor.submit('/edit?model=Member&id=1&as=1', { paidAccount: 'true' }),
    ]
    expect([whole.status, texts(whole.text, '.notice'), select(whole.text, '#CreatePost-title')[0].value]).toEqual([
      403,
      ['You are not allowed to create this post.'],
      'kept',
    ])
    expect([column.status, errors(column)]).toEqual([403, ['Paid account: You are not allowed to set this.']])
    expect(offered(await visitor.get('/edit?model=Member&id=2&as=1'))).toEqual(['name', 'paidAccount', 'password'])
  })

  test('Update touches only what was changed, and reports a clash while keeping the text', async () => {
    const { id } = await add('Post', { title: 'Old', body: 'old', author: 1 })
    const path = `/edit?model=Post&id=${id}&as=1`
    const [first, second, third] = [await visitor.get(path), await visitor.get(path), await visitor.get(path)]
    await visitor.submit(first, { title: 'First' })
    await visitor.submit(second, { body: 'second', draft: null })
    expect((await data('Post')).at(-1)).toMatchObject({ title: 'First', body: 'second', draft: false })
    const clash = await visitor.submit(third, { title: 'Third' })
    expect([clash.status, errors(clash), readForm(clash.text).fields.some(([, value]) => value === 'Third')]).toEqual([
      409,
      [expect.stringContaining('changed this to “First”')],
      true,
    ])
    await visitor.submit(clash)
    expect((await data('Post')).at(-1)).toMatchObject({ title: 'Third', body: 'second', draft: false })
  })

  test('a form that never showed a box leaves it ticked, and saving nothing says nothing', async () => {
    const { id } = await add('Post', { title: 'Old', author: 1 })
    await visitor.submit(`/title?id=${id}&as=1`, { title: 'New' })
    expect((await data('Post')).at(-1)).toMatchObject({ title: 'New', draft: true })
    expect(texts((await visitor.submit(`/title?id=${id}&as=1`)).text, '.notice')).toEqual([])
  })

  test('times are stored in UTC and shown in the user’s zone', async () => {
    await visitor.submit('/new?model=Thing&as=1', { at: '2025-07-01T12:00', day: '2025-07-01' })
    const thing = (await data('Thing')).at(-1)
    expect(thing).toMatchObject({ at: '2025-07-01T11:00:00.000Z', day: '2025-07-01' })
    expect(
      readForm((await visitor.get(`/edit?model=Thing&id=${thing.id}&as=1`)).text).fields.map(([, value]) => value),
    ).toContain('2025-07-01T12:00')
  })

  test('the app can extend or replace one, and an action’s writes commit or roll back together', async () => {
    const before = (await data('Thing')).length
    await visitor.submit('/new?model=Thing', { text: 'lost', twice: 'true', fail: 'true' })
    await visitor.submit('/new?model=Thing', { text: 'kept', twice: 'true' })
    expect((await data('Thing')).slice(before).map(({ text }) => text)).toEqual(['kept', 'copy'])
    expect(texts((await visitor.submit('/delete?model=Note&id=1')).text, '.notice')).toEqual(['Notes are kept.'])
  })

  test('Search filters by suffix, and Delete deletes', async () => {
    const made = []
    for (const [text, count] of [
      ['red apple', 1],
      ['green apple', 5],
      ['pear', 9],
    ])
      made.push(await add('Thing', { text, count }))
    const search = async (values) => texts((await visitor.submit('/search', values)).text, '#out')[0]
    expect([await search({ contains: 'APPLE' }), await search({ countGe: '5', textLacks: 'green' })]).toEqual([
      'red apple,green apple',
      'pear',
    ])
    await visitor.submit(`/delete?model=Thing&id=${made[0].id}`)
    expect(await search({ textContains: 'apple' })).toBe('green apple')
  })

  test('a reference is a list of what the user may read, and a search once that is long', async () => {
    expect(texts((await visitor.get('/new?model=Note&as=2')).text, '#CreateNote-post option')).toEqual(['—', 'Third'])
    for (let count = 0; count < 101; count++) await add('Post', { title: `Many ${count}`, author: 2 })
    const page = await visitor.get('/new?model=Note&as=2')
    expect(errors(await visitor.submit(page, { post: 'any 10' }))[0]).toMatch(
      /Which post\? Enter one of: Many 10 \(#\d+\), Many 100/,
    )
    await visitor.submit(page, { post: 'Many 10' })
    const note = (await data('Note')).at(-1)
    expect(select((await visitor.get(`/edit?model=Note&id=${note.id}&as=2`)).text, 'input')[0].value).toBe(
      `Many 10 (#${note.post})`,
    )
  })

  test('killing the server in the middle of writes loses none that it acknowledged', SLOW, async () => {
    const acknowledged = []
    const writer = async (name) => {
      for (let count = 0; count < 2000; count++)
        acknowledged.push((await add('Thing', { text: `${name} ${count}` })).text)
    }
    const writing = Promise.allSettled([...'abcdefgh'].map(writer))
    await expect.poll(() => acknowledged.length).toBeGreaterThan(100)
    await site.stop('SIGKILL')
    expect((await writing).every(({ status }) => status === 'rejected')).toBe(true)
    site = await project.run('start', env)
    expect((await data('Thing')).map(({ text }) => text)).toEqual(expect.arrayContaining(acknowledged))
  })
})
