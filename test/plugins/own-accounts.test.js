import { testApp } from 'jifty-ts/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { texts } from '../support/html.js'
import { membersApp } from '../support/members-app.js'
import { Project } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'

const password = 'correct horse'
const notices = async (reply) => texts(await reply.text(), '.notice')
const me = async (visitor, init) => (await visitor.request('/me', init)).json()

function opened(plugins, config = async () => ({})) {
  const app = {}
  beforeAll(async () =>
    Object.assign(app, await testApp({ root: Project.create(membersApp(plugins)).root, config: await config() })),
  )
  afterAll(() => app.close())
  app.call = async (path, body) => {
    const reply = await app
      .visitor()
      .request(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) })
    return { status: reply.status, cookie: reply.headers.get('set-cookie'), body: await reply.json() }
  }
  app.mailTo = async (address) => {
    const { subject, text } = (await app.outbox()).find(({ to }) => to === address)
    return { subject, path: /http:\/\/[^/]+(\S+)/.exec(text)[1] }
  }
  app.signIn = async (name) => {
    const visitor = app.visitor()
    await visitor.submit('/login', { email: `${name}@club.test`, password })
    return visitor
  }
  return app
}

describeDatabases('an app’s own columns', (newDatabase) => {
  const app = opened("passwords({ signupColumns: ['bio', 'role', 'circle'], attempts: 20 })", async () => ({
    database: await newDatabase(),
  }))
  const signUp = (email, values, visitor = app.visitor()) =>
    visitor.submit('/signup', { name: 'New', email, password, ...values })

  test('are asked for at sign-up, and an unconfirmed account is taken over whole', async () => {
    expect(await notices(await signUp('new@club.test', {}))).toEqual([
      expect.stringContaining('Handle: Fill in this field.'),
    ])
    await signUp('new@club.test', { handle: 'squatter', bio: 'theirs' })
    const visitor = app.visitor()
    await signUp('new@club.test', { handle: 'new', circle: 1 }, visitor)
    await visitor.submit((await app.mailTo('new@club.test')).path)
    expect(await me(visitor)).toMatchObject({ handle: 'new', bio: null, circle: 1, emailConfirmed: true })
  })

  test('hold a visitor to the columns’ rights, and fail alike for an address that is known', async () => {
    for (const email of ['eve@club.test', 'ada@club.test']) {
      const refusals = []
      for (const values of [{ handle: 'bob' }, { role: 'boss' }, { circle: 2 }])
        refusals.push(...(await notices(await signUp(email, { handle: 'eve', ...values }))))
      expect(refusals).toEqual(
        ['Handle: This is already taken', 'Role: You are not allowed', 'Circle: You are not allowed'].map((text) =>
          expect.stringContaining(text),
        ),
      )
    }
    expect(await notices(await signUp('ada@club.test', { handle: 'eve' }))).toEqual([
      expect.stringContaining('We have sent a mail'),
    ])
    expect(await app.model('User').as({}).where({ handle: 'eve' }).count()).toBe(0)
  })

  test('an address changes once its link is followed by the account’s owner, and the old one is told', async () => {
    const [bob, elsewhere] = [await app.signIn('bob'), await app.signIn('bob')]
    const ask = async (email, current = password) => notices(await bob.submit('/change_email', { email, current }))
    expect(await ask('robert@club.test', 'wrong')).toEqual([expect.stringContaining('not your password')])
    expect([await ask('cy@club.test'), await ask('Robert@club.test')]).toEqual([
      [expect.stringContaining('We have sent')],
      [expect.stringContaining('We have sent')],
    ])
    expect((await app.mailTo('cy@club.test')).subject).toContain('already have an account')
    const { path } = await app.mailTo('robert@club.test')
    expect((await app.visitor().request(path)).headers.get('location')).toContain('/login')
    expect(await notices(await (await app.signIn('cy')).submit(path))).toEqual([
      expect.stringContaining('another account'),
    ])
    expect((await me(bob)).email).toBe('bob@club.test')

    await bob.submit(path)
    expect([(await me(bob)).email, await me(elsewhere), (await bob.request(path)).status]).toEqual([
      'robert@club.test',
      null,
      410,
    ])
    expect((await app.mailTo('bob@club.test')).subject).toContain('has changed')
  })

  test('a program cannot log in to an unconfirmed account, nor learn of one by signing up', async () => {
    expect(await app.call('/api/signup', { name: 'A', handle: 'api', email: 'api@club.test', password })).toEqual({
      status: 200,
      cookie: null,
      body: {},
    })
    expect((await app.call('/api/login', { email: 'api@club.test', password })).status).toBe(403)
  })
})

describe('with no confirmation', () => {
  const app = opened('passwords({ confirm: false, attempts: 3 })')

  test('signing up signs in and resumes, and cannot take over an account', async () => {
    const visitor = app.visitor()
    const signup = (await visitor.request('/inner')).headers.get('location').replace('login', 'signup')
    const values = { name: 'Dee', handle: 'dee', password }
    const refused = await visitor.submit(signup, { ...values, email: 'unconfirmed@club.test' })
    expect(await notices(refused)).toEqual([expect.stringContaining('Email: This is already taken.')])
    expect(await (await visitor.submit(signup, { ...values, email: 'dee@club.test' })).text()).toContain(
      'Inside, as Dee',
    )
  })

  test('a program signs up and logs in with no session, and its token ends with the password', async () => {
    const values = { name: 'Eli', handle: 'eli', email: 'eli@club.test', password, isAdmin: true }
    expect((await app.call('/api/signup', { ...values, password: 'short' })).body.errors).toEqual({
      password: expect.stringContaining('8'),
    })
    expect(await app.call('/api/signup', values)).toMatchObject({ cookie: null, body: { name: 'Eli' } })
    const { body, cookie } = await app.call('/api/login', { email: ' Eli@club.test', password })
    const withToken = () => me(app.visitor(), { headers: { 'x-token': body.token } })
    expect([cookie, await withToken()]).toMatchObject([null, { handle: 'eli', isAdmin: false }])
    await (await app.signIn('eli')).submit('/change_password', { current: password, password: 'another one' })
    expect(await withToken()).toBe(null)
  })

  test('a program’s wrong passwords count with the form’s', async () => {
    const login = (given) => app.call('/api/login', { email: 'ada@club.test', password: given })
    await app.visitor().submit('/login', { email: 'ada@club.test', password: 'wrong' })
    expect([(await login({ not: '' })).body, (await login('a')).body, (await login('b')).body]).toEqual([{}, {}, {}])
    expect((await login(password)).status).toBe(429)
  })

  test('a signed token is good for its own purpose, unchanged and in time', async () => {
    const sign = async (query) => (await app.request(`/sign?${query}`)).text()
    const verify = async (purpose, token) => (await app.request(`/verify?purpose=${purpose}&token=${token}`)).json()
    const token = await sign('purpose=form')
    expect([await verify('form', token), app.verify('form', token)]).toEqual([{ a: 1 }, { a: 1 }])
    const others = [
      ['other', token],
      ['form', `A${token}`],
      ['form', await sign('purpose=form&minutes=-1')],
    ]
    expect(await Promise.all(others.map((pair) => verify(...pair)))).toEqual([null, null, null])
  })
})
