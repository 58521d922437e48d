import { beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { FORMS_APP, formPage } from '../support/forms-app.js'
import { select, texts } from '../support/html.js'
import { Project } from '../support/project.js'
import { describeDatabases, sql } from '../support/servers.js'
import { openSqlite } from '../support/sqlite.js'
import { Visitor } from '../support/visitor.js'

const project = Project.create({
  ...FORMS_APP,
  'src/pages/start.tsx': formPage(`<>
    <Link tangent="/pick" results={{ picked: { argument: A.Pick, name: 'word' }, size: { result: A.Pick } }}>Pick</Link>
    <p id="out">{ctx.get('picked')} {ctx.get('size')}</p>
    <Form action={A.Other} redirect="/echo/done">
      <Field name="word" />
      <Submit tangent="/pick" actions={[]} results={{ word: { argument: 'Pick' } }}>Look up</Submit>
      <Submit tangent="/pick">Confirm first</Submit>
    </Form></>`),
  'src/pages/pick.tsx': formPage(
    '<><Form action={A.Pick} return="/fallback" /><Link tangent="/login">Log in</Link><Link return="/fallback">Cancel</Link></>',
  ),
})
beforeAll(() => project.build())

describeDatabases('sessions and continuations', (newDatabase, dialect) => {
  let [site, url, visitor] = []
  beforeAll(async () => {
    url = await newDatabase()
    site = await project.run('start', { DATABASE_URL: url })
  })
  const json = async (path, who = visitor) => JSON.parse((await who.get(path)).text)
  const trail = () => json('/trail', new Visitor(site))
  const click = (page, label) => visitor.get(select(page.text, 'a').find(({ text }) => text === label).href)
  const release = () => expect.poll(() => site.text('/release')).toBe('true')
  async function query(text) {
    if (dialect === 'postgres') return sql(url, text)
    const database = openSqlite(url.slice('sqlite:'.length))
    const statement = database.prepare(text)
    const rows = text.startsWith('select') ? statement.all() : statement.run()
    database.close()
    return rows
  }
  beforeEach(async () => {
    visitor = new Visitor(site)
    await trail()
  })

  describe('a session', () => {
    test('is made on its first write, with a safe cookie that the database does not hold', async () => {
      expect((await visitor.get('/session')).headers['set-cookie']).toBeUndefined()
      const [cookie] = (await visitor.get('/session?set=a')).headers['set-cookie']
      expect(cookie).toMatch(/^jifty_session=[\w-]{32}; Path=\/; HttpOnly; SameSite=Lax$/)
      expect([await json('/session'), await json('/session', new Visitor(site))]).toEqual([{ a: 1 }, {}])
      expect(JSON.stringify(await query('select * from _jifty_entries'))).not.toContain(
        visitor.cookies.get('jifty_session'),
      )
    })

    test('never takes an id from the visitor, and is renewed at login', async () => {
      visitor.cookies.set('jifty_session', 'chosen')
      await visitor.get('/session?set=a')
      const before = Object.assign(new Visitor(site), { cookies: new Map(visitor.cookies) })
      expect(before.cookie).not.toContain('chosen')
      await visitor.submit('/login', { name: 'ada' })
      expect([(await json('/me')).id, await json('/session')]).toEqual(['ada', { a: 1 }])
      expect([(await json('/me', before)).id, await json('/session', before)]).toEqual([null, {}])
    })

    test('keeps what overlapping requests each set', async () => {
      await visitor.submit('/login', { name: 'ada' })
      const slow = visitor.get('/session?hold=1&set=a')
      await visitor.get('/session?set=b')
      await Promise.all([release(), slow])
      expect(await json('/session')).toEqual({ a: 1, b: 1 })
    })

    test('is not brought back by a slow request after logout', async () => {
      await visitor.submit('/login', { name: 'ada' })
      const stolen = Object.assign(new Visitor(site), { cookies: new Map(visitor.cookies) })
      const slow = visitor.get('/session?hold=1&set=a')
      await site.text('/note')
      await visitor.get('/logout')
      await Promise.all([release(), slow])
      expect([(await json('/me')).id, (await json('/me', stolen)).id]).toEqual([null, null])
    })

    test('is written before the redirect goes out, however slow the store', async () => {
      const lock = dialect === 'sqlite' ? openSqlite(url.slice('sqlite:'.length)) : undefined
      lock?.exec('begin immediate')
      const held =
        dialect === 'sqlite'
          ? new Promise((resolve) => setTimeout(() => resolve(lock.close()), 200))
          : sql(url, 'begin; lock _jifty_entries; select pg_sleep(0.2); commit')
      await visitor.post(await visitor.get('/login'), { name: 'ada' })
      expect((await json('/me')).id).toBe('ada')
      await held
    })
  })

  describe('a continuation', () => {
    test('brings a visitor back from login to the page they asked for, through other pages', async () => {
      const login = await visitor.get('/members?extra=x')
      expect(select(login.text, 'a')[0].href).toBe(login.url.replace('/login', '/note'))
      expect((await visitor.submit(login, { name: 'ada' })).url).toBe('/members?extra=x')
      expect((await visitor.submit('/login', { name: 'ada' })).url).toBe('/')
    })

    test('resumes a post after login and a restart, exactly once', async () => {
      const login = await visitor.submit('/comment', { text: 'first!' })
      expect([login.url.split('?')[0], await trail()]).toEqual(['/login', []])
      await site.stop()
      site = await project.run('start', { DATABASE_URL: url })
      visitor.site = site
      const failed = await visitor.submit(login, { name: '' })
      const { location } = (await visitor.post(failed, { name: 'ada' })).headers
      await visitor.request(location, { method: 'HEAD' })
      const replies = await Promise.all([visitor.request(location), visitor.request(location)])
      expect(replies.map(({ headers }) => headers.location)).toEqual(['/comment', '/comment'])
      expect(texts((await visitor.get('/comment')).text, '.notice')).toEqual(['Comment <done>'])
      await visitor.get(location)
      expect(await trail()).toEqual([['Comment', { text: 'first!', postId: 3, pin: null }]])
    })

    test('resumes a post that a guard stopped, with the page’s own inputs', async () => {
      await visitor.submit('/login', { name: 'ada' })
      const page = await visitor.get('/members')
      await visitor.get('/logout')
      const login = await visitor.submit(page, { word: '', extra: 'mine', card: '4111111111111111' })
      expect(JSON.stringify(await query('select * from _jifty_entries'))).not.toContain('4111111111111111')
      const back = await visitor.submit(login, { name: 'ada' })
      expect([back.status, texts(back.text, '#out')]).toEqual([422, ['mine']])
    })

    test('stores no password, and asks for that again but not for a file', async () => {
      const login = await visitor.submit('/comment', {
        text: 'kept',
        pin: 'hunter2',
        file: new File(['bytes'], 'a.txt'),
      })
      expect(JSON.stringify(await query('select * from _jifty_entries'))).not.toMatch(/hunter2/)
      const back = await visitor.submit(login, { name: 'ada' })
      expect([
        back.status,
        texts(back.text, 'textarea'),
        texts(back.text, '.error-summary a').length,
        texts(back.text, '.files span'),
        await trail(),
      ]).toEqual([422, ['kept'], 1, ['a.txt'], []])
    })

    test('belongs to one browser session, and resumes only once it has been called', async () => {
      const login = await visitor.submit('/comment', { text: 'mine' })
      const id = new URL(login.url, site.origin).searchParams.get('J:C')
      const other = new Visitor(site)
      expect((await other.submit(login.url, { name: 'eve' })).url).toBe('/')
      await visitor.submit('/login', { name: 'ada' })
      for (const who of [other, visitor]) await who.get(`/comment?J:RETURN=${id}`)
      expect(await trail()).toEqual([])
    })

    test('nests, and brings back mapped results', async () => {
      const pick = await click(await visitor.get('/start'), 'Pick')
      const pickAgain = await visitor.submit(await click(pick, 'Log in'), { name: 'ada' })
      expect(pickAgain.url).toBe(pick.url)
      expect(texts((await visitor.submit(pickAgain, { word: 'pear' })).text, '#out')).toEqual(['pear 4'])
    })

    test('can be returned from by a link, which falls back when there is none', async () => {
      expect((await click(await click(await visitor.get('/start'), 'Pick'), 'Cancel')).url).toBe('/start')
      expect((await click(await visitor.get('/pick'), 'Cancel')).url).toBe('/fallback')
    })

    test('from a button checks the form first, and runs it on return', async () => {
      expect((await visitor.submit('/start', {}, { button: 'Confirm first' })).status).toBe(422)
      const pick = await visitor.submit('/start', { word: 'typed' }, { button: 'Confirm first' })
      expect(await trail()).toEqual([])
      expect([(await visitor.submit(pick, { word: 'yes' })).url, await trail()]).toEqual([
        '/echo/done',
        [['Other', { word: 'typed' }]],
      ])
    })

    test('can be returned from again after Back, and a post that it held still runs once', async () => {
      const pick = await visitor.submit(await click(await click(await visitor.get('/start'), 'Pick'), 'Log in'), {
        name: 'ada',
      })
      for (const word of ['pear', 'fig'])
        expect(texts((await visitor.submit(await visitor.get(pick.url), { word })).text, '#out')).toEqual([
          `${word} ${word.length}`,
        ])

      const confirm = await visitor.submit('/start', { word: 'typed' }, { button: 'Confirm first' })
      await trail()
      const urls = []
      for (const word of ['yes', 'again'])
        urls.push((await visitor.submit(await visitor.get(confirm.url), { word })).url)
      expect([urls, await trail()]).toEqual([['/echo/done', '/start'], [['Other', { word: 'typed' }]]])
    })

    test('from a button that runs nothing refills the form', async () => {
      const back = await visitor.submit(await visitor.submit('/start', {}, { button: 'Look up' }), { word: 'found' })
      expect([back.status, select(back.text, '#Other-word')[0].value, await trail()]).toEqual([200, 'found', []])
    })

    test('is one of at most 20, and expires; so does its session, and both are swept', async () => {
      const logins = []
      for (let count = 0; count < 22; count++) logins.push(await visitor.get(`/members?extra=${count}`))
      const returnsTo = async (login) => (await visitor.submit(login, { name: 'ada' })).url
      expect([await returnsTo(logins[0]), await returnsTo(logins[20])]).toEqual(['/', '/members?extra=20'])
      await query("update _jifty_entries set expires = 1 where scope like 'continuations%'")
      expect(await returnsTo(logins[21])).toBe('/')
      await query('update _jifty_entries set expires = 1')
      expect((await json('/me')).id).toBe(null)
      await project.run('start', { DATABASE_URL: url })
      expect(await query('select * from _jifty_entries')).toEqual([])
    })
  })

  test('two processes share run-once marks and rate limits', async () => {
    const sites = [site, await project.run('start', { DATABASE_URL: url })]
    const page = await visitor.get('/note')
    await Promise.all(sites.map((one) => new Visitor(one).post(page, { text: 'once' })))
    expect((await Promise.all(sites.map((one) => json('/trail', new Visitor(one))))).flat()).toHaveLength(1)
    const replies = await Promise.all([...sites, ...sites, ...sites].map((one) => one.request('/throttled')))
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 200, 200, 429, 429, 429])
  })
})
