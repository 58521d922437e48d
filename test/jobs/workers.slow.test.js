import { expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { JOBS_APP } from '../support/jobs-app.js'
import { launch, Project, served } from '../support/project.js'
import { startRelay } from '../support/relay.js'
import { describeDatabases } from '../support/servers.js'

const json = async (site, path) => JSON.parse(await site.text(path))
const add = (site, name, args = {}) => json(site, `/add/${name}?args=${encodeURIComponent(JSON.stringify(args))}`)
const tracesOf = (site) => () => json(site, '/traces')

describeDatabases('workers', (newDatabase, dialect) => {
  async function open(more) {
    const project = Project.create(JOBS_APP)
    const env = { DATABASE_URL: await newDatabase(), ...more }
    const site = await project.serve('built', env)
    const work = (own) =>
      launch([project.cli, 'work'], project.root, { ...env, ...own }, process.execPath, /Working on/)
    return { project, env, site, work, traces: tracesOf(site) }
  }

  test('apart from the server keep to a limit together, and hold a job for longer than its lease', async () => {
    const { site, work, traces } = await open({ APART: '1' })
    for (const ms of [3000, 300, 300, 300, 300, 300]) await add(site, 'Slow', { ms })
    expect(await traces()).toEqual([])
    await Promise.all([work(), work()])
    await expect.poll(async () => (await json(site, '/jobs')).every(({ state }) => state === 'done')).toBe(true)
    let running = 0
    const levels = (await traces()).map((text) => (running += text === 'end' ? -1 : 1))
    expect([levels.length, Math.max(...levels)]).toEqual([12, 2])
  })

  test('take up a killed one’s job, which has only one attempt', async () => {
    const { site, work, traces } = await open({ APART: '1' })
    const first = await work()
    await add(site, 'Slow', { ms: 60_000 })
    await expect.poll(traces).toHaveLength(1)
    await first.stop('SIGKILL')
    const second = await work({ HASTY: '1' })
    await expect.poll(traces).toEqual([`start ${first.pid}`, `start ${second.pid}`, 'end'])
  })

  test('that are stopped finish a short job, hand back a long one, and then shut plugins down', async () => {
    const { site, work, traces } = await open({ APART: '1' })
    const worker = await work({ TRACES_SHUTDOWN: '1' })
    for (const ms of [1500, 60_000]) await add(site, 'Slow', { ms })
    await expect.poll(traces).toHaveLength(2)
    expect(await worker.stop()).toBe(0)
    expect([(await traces()).slice(2), await json(site, '/jobs')]).toMatchObject([
      ['end', 'shutdown'],
      [{ state: 'waiting', failures: 0 }, { state: 'done' }],
    ])
    expect(worker.output).not.toContain('has failed')
  })

  test('run a schedule once between them', async () => {
    const { site, work, traces } = await open({ EVERY: '*/2 * * * * *' })
    await Promise.all([work(), work()])
    const before = (await traces()).length
    await expect.poll(async () => (await traces()).length).toBeGreaterThan(before + 2)
    const slots = (await json(site, '/jobs')).map(({ at }) => Math.floor(Date.parse(at) / 2000)).slice(1, 3)
    expect(slots[0]).toBeGreaterThan(slots[1])
  })

  test.runIf(dialect === 'postgres')(
    'carry on after the database was silent, and the site is not ready meanwhile',
    async () => {
      const relay = await startRelay(await newDatabase())
      const config = JOBS_APP['jifty.config.ts'].replace(
        '{ plugins',
        '{ timeouts: { querySeconds: 1, storeSeconds: 1, connectSeconds: 1 }, plugins',
      )
      const site = await Project.create({ ...JOBS_APP, 'jifty.config.ts': config }).serve('built', {
        DATABASE_URL: relay.url,
      })
      const statuses = () => Promise.all(['/healthz', '/readyz'].map(async (path) => (await site.request(path)).status))
      await site.request('/add/Note?args={"text":"later"}&options={"afterSeconds":2}')
      relay.silence()
      expect(await statuses()).toEqual([200, 503])
      await expect.poll(() => site.output).toContain('The poll for jobs failed')
      relay.mend()
      await expect.poll(() => json(site, '/traces').catch(String)).toEqual(['later'])
      expect(await statuses()).toEqual([200, 200])
    },
  )
})

test('development runs jobs with no request, from the latest source', async () => {
  const project = Project.create(JOBS_APP)
  const site = await project.run('dev')
  project.write({
    'src/jobs/new.ts':
      "import { job } from 'jifty-ts'; export const Loud = job('Loud', { every: '* * * * * *', run: () => console.log('first words') })",
  })
  await expect.poll(() => site.output).toContain('first words')
  project.write({ 'src/jobs/all.ts': JOBS_APP['src/jobs/all.ts'].replace(': text)', ": text + ', edited')") })
  await expect.poll(() => add(site, 'Note', { text: 'a' }).then(tracesOf(site))).toContain('a, edited')
})

test('jobs that are done are swept in time, and failed ones are not', async () => {
  const config = JOBS_APP['jifty.config.ts'].replace('leaseSeconds', 'keepHours: 0, leaseSeconds')
  const project = Project.create({ ...JOBS_APP, 'jifty.config.ts': config })
  const first = await project.serve('built')
  const states = (site) => async () => (await json(site, '/jobs')).map(({ state }) => state)
  await add(first, 'Flaky', { isFinal: true })
  await add(first, 'Note', { text: 'a' })
  await expect.poll(states(first)).toEqual(['done', 'failed'])
  await expect.poll(states(await project.run('start'))).toEqual(['failed'])
})

describeInBrowser('failed jobs', () => {
  const site = served('built', JOBS_APP)
  async function fail() {
    const id = await add(site, 'Flaky', { isFinal: true, text: '<b>\u001b[2J' })
    await expect.poll(async () => (await json(site, '/jobs'))[0].state).toBe('failed')
    return id
  }

  test('are listed, retried and discarded by the command', async () => {
    const id = await fail()
    const jobs = async (...flags) => (await site.project.jifty(['jobs', '--built', ...flags])).output
    const listed = await jobs()
    expect([listed, listed.includes('\u001b')]).toEqual([
      expect.stringMatching(/Flaky +0 +0 +0 +1\n.*isFinal: true.*No use\./s),
      false,
    ])
    expect(await jobs('--retry', String(id))).toContain('1 job will be tried again')
    await expect.poll(() => site.output.split('has failed for good').length).toBe(3)
    expect([await jobs('--discard', 'failed'), await jobs('--retry', String(id))]).toEqual([
      '1 job discarded.\n',
      expect.stringContaining('There is no job'),
    ])
  })

  test.each([true, false])('and in the admin site, JavaScript %s', async (javaScriptEnabled) => {
    const id = await fail()
    expect((await site.request('/__jifty/admin/jobs')).status).toBe(302)
    const tab = await openTab(site, { javaScriptEnabled })
    await tab.context().addCookies([{ name: 'boss', value: '1', url: site.origin }])
    tab.on('dialog', (dialog) => dialog.accept())
    await tab.goto('/__jifty/admin/jobs')
    await tab.getByText("text: '<b>").waitFor()
    if (javaScriptEnabled) expect(await accessibilityViolations(tab)).toEqual([])
    await tab.getByRole('button', { name: `Retry job ${id}` }).click()
    await tab.getByText('One job will be tried again.').waitFor()
    await expect.poll(async () => (await json(site, '/jobs'))[0].state).toBe('failed')
    await tab.reload()
    for (let press = javaScriptEnabled ? 1 : 0; press < 2; press++)
      await tab.getByRole('button', { name: `Discard job ${id}` }).click()
    await tab.getByText('One job discarded.').waitFor()
    expect(await json(site, '/jobs')).toEqual([])
  })
})
