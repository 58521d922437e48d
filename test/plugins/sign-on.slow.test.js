import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { texts } from '../support/html.js'
import { membersApp } from '../support/members-app.js'
import { startProvider } from '../support/oidc.js'
import { served } from '../support/project.js'
import { startRelay } from '../support/relay.js'
import { describeDatabases } from '../support/servers.js'
import { Visitor } from '../support/visitor.js'

const CLIENT = "clientId: 'club', clientSecret: 'secret'"

describeInBrowser('signing in through OpenID Connect', () => {
  let provider
  const site = served(
    'built',
    membersApp(`signOn({ providers: {
      open: { label: 'Open', issuer: process.env.ISSUER, ${CLIENT} },
      wary: { label: 'Wary', issuer: process.env.ISSUER, ${CLIENT}, joinsByAddress: false },
      unset: { label: 'Unset', issuer: process.env.ISSUER, clientId: undefined },
    } }), passwords()`),
    async () => {
      provider = await startProvider()
      return { ISSUER: provider.issuer }
    },
  )
  const origin = () => site.origin.replace('127.0.0.1', 'localhost')
  beforeAll(() => provider.allow(origin(), ['open', 'wary']))

  async function open(path, options) {
    const tab = await openTab({ origin: origin() }, options)
    await tab.goto(path)
    return tab
  }
  async function through(tab, link, who) {
    await tab.context().clearCookies({ domain: '127.0.0.1' })
    await tab.getByRole('link', { name: link }).click()
    await tab.getByLabel('Who').fill(who)
    await Promise.all([tab.waitForURL(`${origin()}/**`), tab.keyboard.press('Enter')])
    return tab
  }
  const arrive = async (who, label = 'Open') => through(await open('/inner'), `Sign in with ${label}`, who)
  const me = async (tab) => (await tab.request.get('/me')).json()
  const problem = (tab) => tab.getByRole('alert').textContent()

  test.each([true, false])(
    'a new user fills in the app’s columns, and lands where they were going, JavaScript %s',
    async (javaScriptEnabled) => {
      const who = `new-${javaScriptEnabled}@far.test`
      const tab = await open('/inner', { javaScriptEnabled })
      expect(await tab.locator('.providers a').allTextContents()).toEqual(['Sign in with Open', 'Sign in with Wary'])
      await through(tab, 'Sign in with Open', who)
      await tab.getByLabel('Handle').fill(who)
      await tab.keyboard.press('Enter')
      await tab.getByText('Inside, as From afar').waitFor()
      expect(await me(tab)).toMatchObject({ email: who, handle: who, emailConfirmed: true })
      expect(await (await arrive(who)).locator('main p').textContent()).toBe('Inside, as From afar')
    },
  )

  test('an account is joined only by an address that both sides have verified', async () => {
    const refused = [
      await arrive('?ada@club.test'),
      await arrive('unconfirmed@club.test'),
      await arrive('ada@club.test', 'Wary'),
      await arrive(''),
    ]
    expect(await Promise.all(refused.map(problem))).toEqual(
      ['has not verified', 'never confirmed', 'already', 'did not sign you in'].map((part) =>
        expect.stringContaining(part),
      ),
    )
    expect(await Promise.all(refused.map(me))).toEqual([null, null, null, null])
    expect((await me(await arrive('ADA@club.test'))).name).toBe('ada')
  })

  test('a signed-in user connects an account by a button, and disconnects it', async () => {
    const [who, tab] = ['?anything@far.test', await open('/login')]
    await tab.getByLabel('Email').fill('bob@club.test')
    await tab.getByLabel('Password').fill('correct horse')
    await Promise.all([tab.waitForURL(`${origin()}/`), tab.keyboard.press('Enter')])
    await tab.goto('/sign_on')
    await through(tab, 'Connect Open', who)
    expect(await me(await arrive(who))).toBe(null)
    await tab.getByRole('button', { name: 'sign in as you' }).click()
    await tab.getByText('You can now sign in with Open.').waitFor()
    expect((await me(await arrive(who))).name).toBe('bob')

    await arrive('cy@club.test')
    expect(await problem(await through(tab, 'Connect Open', 'cy@club.test'))).toContain('another account')
    const button = tab.getByRole('button', { name: 'Disconnect Open' })
    tab.on('dialog', (dialog) => dialog.accept())
    await button.click()
    await button.waitFor({ state: 'detached' })
    expect(await me(await arrive(who))).toBe(null)
  })
})

describeDatabases('signing in through plain OAuth, with no passwords', (newDatabase) => {
  const challenges = new Map()
  let relay
  // Its code is the visitor's name, and it checks the verifier as a real one would.
  const server = createServer(async (req, res) => {
    const { code, code_verifier: verifier, client_secret } = Object.fromEntries(new URLSearchParams(await text(req)))
    const isRight =
      client_secret === 'secret' && challenges.get(code) === createHash('sha256').update(verifier).digest('base64url')
    res.writeHead(isRight ? 200 : 400, { 'content-type': 'application/json' })
    res.end(JSON.stringify(isRight ? { access_token: code, token_type: 'bearer' } : { error: 'invalid_grant' }))
  })
  afterAll(() => server.close().closeAllConnections())
  const site = served(
    'built',
    membersApp(`signOn({ providers: { hub: {
      label: 'Hub', ${CLIENT}, authorizationUrl: process.env.HUB + 'authorize', tokenUrl: process.env.HUB + 'token',
      profile: async (name) => ({ id: name.length, name, email: name + '@hub.test', emailVerified: true }),
    } } })`),
    async () => {
      await once(server.listen(0, '127.0.0.1'), 'listening')
      relay = await startRelay(`http://127.0.0.1:${server.address().port}`)
      return { HUB: relay.url, NO_HANDLE: '1', DATABASE_URL: await newDatabase() }
    },
  )
  /** Gives the path that the provider sends the visitor back to. */
  async function leave(visitor, code) {
    const login = await visitor.get('/inner')
    const { searchParams } = new URL(
      (await visitor.get(`/sign_on/hub${login.url.replace('/login', '')}`)).headers.location,
    )
    challenges.set(code, searchParams.get('code_challenge'))
    return `/sign_on/hub/back?code=${code}&state=${searchParams.get('state')}`
  }
  const said = (page) => texts(page.text, 'main p')[0]

  test('makes an account at once, and the way back works once, in its own browser', async () => {
    const [visitor, other] = [new Visitor(site), new Visitor(site)]
    expect(texts((await visitor.get('/login')).text, 'main *')).not.toContain('Password')
    const back = await leave(visitor, 'fay')
    expect(said(await other.get(back))).toContain('Start again')
    expect(said(await other.get((await leave(other, 'eve')).replace('=eve', '=fay')))).toContain('failed')
    expect(said(await visitor.get(back))).toBe('Inside, as fay')
    await visitor.submit('/logout')
    expect(said(await visitor.get(back))).toContain('Start again')
  })

  test('a provider that goes silent ends in a message, which keeps the continuation', async () => {
    const visitor = new Visitor(site)
    const back = await leave(visitor, 'gloria')
    relay.silence()
    const page = await visitor.get(back)
    expect([said(page), page.text]).toEqual([
      expect.stringContaining('Try again'),
      expect.stringContaining('/sign_on/hub?J%3AC='),
    ])
  })
})
