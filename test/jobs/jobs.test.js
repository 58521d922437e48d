import { existsSync } from 'node:fs'
import { job, superuser } from 'jifty-ts'
import { userWithId } from 'jifty-ts/plugins/users'
import { testApp } from 'jifty-ts/testing'
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest'
import { JOBS_APP } from '../support/jobs-app.js'
import { Project, scratchFolder } from '../support/project.js'
import { describeDatabases } from '../support/servers.js'

const project = Project.create(JOBS_APP)
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000)

describeDatabases('jobs', (newDatabase) => {
  let app
  const add = (name, ...rest) => app.enqueue({ name }, ...rest)
  const traces = async () => (await app.request('/traces')).json()
  beforeAll(async () => {
    app = await testApp({ root: project.root, config: { database: await newDatabase(), logLevel: 'silent' } })
  })
  afterAll(() => app.close())
  beforeEach(async () => {
    for (const table of ['traces', '_jifty_jobs']) await app.db.withoutAccessControl().deleteFrom(table).execute()
  })

  test('run with their arguments when they are due, and so do those that they enqueue', async () => {
    await add('Note', { text: 'in ', on: new Date('2031-01-01') }, { at: inSeconds(7200) })
    await add('Note', { text: 'soon' }, { afterSeconds: 60 })
    await add('Chain')
    await add('OfPlugin')
    expect(await traces()).toEqual([])
    expect((await app.runJobs()).map(({ name }) => name).sort()).toEqual(['Chain', 'Note', 'OfPlugin'])
    await app.runJobs({ at: inSeconds(61) })
    expect((await traces()).sort()).toEqual(['chained', 'plugin', 'soon'])
    await app.runJobs({ at: inSeconds(7201) })
    expect((await traces()).at(-1)).toBe('in 2031')
  })

  test('are a part of their transaction', async () => {
    await app.db.transaction(async () => {
      await add('Note', { text: 'kept' })
      await app.db
        .transaction(() => add('Note', { text: 'undone' }).then(() => Promise.reject(new Error())))
        .catch(() => {})
    })
    await app.runJobs()
    expect(await traces()).toEqual(['kept'])
  })

  test('are tried again within seconds, and kept once they have failed for good', async () => {
    const [, hopeless] = [
      await add('Flaky', { until: 3 }),
      await add('Flaky', { until: 9 }),
      await add('Flaky', { isFinal: true }),
    ]
    expect(await app.runJobs()).toHaveLength(3)
    expect([await app.runJobs({ at: inSeconds(1) }), (await app.runJobs({ at: inSeconds(3) })).length]).toEqual([[], 2])
    await app.runJobs({ at: inSeconds(10) })
    expect([await traces(), await app.runJobs({ at: inSeconds(1e6) })]).toEqual([['attempt 3'], []])
    expect(await app.jobs.list({ state: 'failed' })).toMatchObject([
      { failures: 1, error: 'No use.' },
      { id: hopeless, args: { until: 9 }, failures: 3, error: expect.stringMatching(/<Not yet>.*all\.ts/s) },
    ])
    expect([await app.jobs.retry(hopeless), await app.jobs.discard('failed'), await app.jobs.counts()]).toEqual([
      1,
      1,
      [
        { name: 'Flaky', state: 'done', count: 1 },
        { name: 'Flaky', state: 'waiting', count: 1 },
      ],
    ])
  })

  test('fail at their time limit, and are told to stop', async () => {
    await add('Hang')
    expect(await app.runJobs()).toEqual([{ name: 'Hang', error: expect.stringContaining('limit of 0.05 s') }])
    await expect.poll(traces).toEqual(['aborted'])
  })

  test('with a key are added once until they have ended, also in a race', async () => {
    const addOnce = (key) => add('Note', { text: 'once' }, { key })
    expect((await Promise.all([1, 1, 1, 2].map(addOnce))).filter(Boolean)).toHaveLength(2)
    await app.runJobs()
    expect([await traces(), typeof (await addOnce(1))]).toEqual([['once', 'once'], 'number'])
  })

  test('of one name do not hold up another’s', async () => {
    await app.db.transaction(async () => {
      for (let count = 0; count < 60; count++) await add('Note', { text: 'backlog' })
    })
    await add('OfPlugin')
    await app.runJobs()
    expect((await traces()).indexOf('plugin')).toBeLessThan(20)
  })

  test('run as their user now is, and never as more than they were', async () => {
    const users = app.model('User').as(superuser)
    const values = { email: 'ada@site.test', password: 'correct horse' }
    const { id } = await users.create({ ...values, name: 'Ada', emailConfirmed: true, isAdmin: true })
    await app.submit('/login', values)
    await app.request('/add/Whoami')
    await app.request('/add/Whoami?options={"afterSeconds":60}')
    await users.update(id, { name: 'Lady Ada', isAdmin: false })
    await app.model('Trace').as({ id: 'x', name: 'Guest' }).create({ text: 'hooked' })
    await app.runJobs()
    expect((await traces()).sort()).toEqual(['Guest,,', 'Lady Ada,false,red', 'hooked'])
    await users.delete(id)
    expect(await app.runJobs({ at: inSeconds(61) })).toEqual([
      { name: 'Whoami', error: expect.stringContaining('no longer exists') },
    ])
  })

  test('run as a user whom a script has looked up, while that account lasts', async () => {
    const users = app.model('User').as(superuser)
    const { id } = await users.create({ email: 'bo@site.test', name: 'Bo', isAdmin: true })
    await add('Whoami', undefined, { user: await userWithId(app, id) })
    await users.update(id, { isAdmin: false })
    await app.runJobs()
    expect([await traces(), await userWithId(app, id + 1)]).toEqual([['Bo,false,'], undefined])
  })

  test('keep what was thrown, and outlive a mistake in their backoff', async () => {
    await add('Odd')
    expect(await app.runJobs()).toEqual([{ name: 'Odd', error: '{ code: 42 }' }])
    expect(await app.jobs.list({ name: 'Odd' })).toMatchObject([{ state: 'waiting', failures: 1 }])
  })

  test('mistakes are explained when they are enqueued', async () => {
    await expect(app.enqueue('Note')).rejects.toThrow('takes the job itself')
    await expect(add('Whoami', {}, { user: 1 })).rejects.toThrow('needs a whole user')
    await expect(add('Ntoe')).rejects.toThrow('Did you mean Note?')
    await expect(add('Note', { text: { say() {} } })).rejects.toThrow('cannot store args.text.say')
    await expect(add('Note', 'x'.repeat(2 ** 20))).rejects.toThrow('limit of 1 MB')
    await expect(add('Note', {}, { at: 'tomorrow' })).rejects.toThrow('needs a valid Date')
    await expect(add('Whoami')).rejects.toThrow('Enqueue it with { user }')
  })
})

test.each([
  [{ every: '0 25 * * *' }, 'a cron pattern'],
  [{ every: '0 0 31 2 *' }, 'never comes'],
  [{ every: '@daily', timeZone: 'Mars' }, 'no such time zone'],
  [{ atempts: 3 }, 'Did you mean attempts?'],
])('a job declared with %j is refused', (options, message) => {
  expect(() => job('Odd', { run() {}, ...options })).toThrow(message)
})

test('schedules keep their local time through summer time, and make up once for a time that was missed', async () => {
  const source = `import { job } from 'jifty-ts'
    export const Nightly = job('Nightly', { every: '30 1 * * *', run() {} })
    export const Hourly = job('Hourly', { every: '0 * * * *', run() {} })
    export const Tokyo = job('Tokyo', { every: '0 9 * * *', timeZone: 'Asia/Tokyo', run() {} })`
  const app = await testApp({
    root: Project.create({ 'src/jobs/all.ts': source }).root,
    config: { timeZone: 'Europe/London' },
  })
  onTestFinished(() => app.close())
  /** By name, the hours in UTC at which each ran in the small hours of a day. */
  async function night(day) {
    const at = (hours) => ({ at: new Date(Date.parse(day) + hours * 3_600_000) })
    expect(await app.runJobs(at(-0.5))).toHaveLength(3)
    const ran = { Nightly: [], Hourly: [], Tokyo: [] }
    for (let hours = 0; hours < 3; hours += 0.25)
      for (const { name } of await app.runJobs(at(hours))) ran[name].push(hours)
    return ran
  }
  expect(await night('2061-03-27')).toEqual({ Nightly: [1], Hourly: [0, 1, 2], Tokyo: [0] })
  expect(await night('2061-10-30')).toEqual({ Nightly: [0.5], Hourly: [0, 1, 2], Tokyo: [0] })
})

test('an app with no jobs and no mail opens no database, even to list jobs', async () => {
  const varDir = scratchFolder()
  const app = await testApp({
    root: Project.create({ 'src/pages/index.tsx': 'export default () => null' }).root,
    config: { varDir },
  })
  onTestFinished(() => app.close())
  expect([await app.runJobs(), await app.jobs.list(), (await app.request('/readyz')).status]).toEqual([[], [], 200])
  expect(existsSync(`${varDir}/app.db`)).toBe(false)
})
