import { setTimeout as delay } from 'node:timers/promises'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { CHROMIUM, openTab } from '../support/browser.js'
import { texts } from '../support/html.js'
import { describeWith } from '../support/programs.js'
import { Project } from '../support/project.js'
import { startRelay } from '../support/relay.js'
import { describeDatabases, newPostgresDatabase, POSTGRES } from '../support/servers.js'
import { jsonAt, SHOP_APP, withConfig } from '../support/shop-app.js'
import { Visitor } from '../support/visitor.js'

const project = Project.create({
  ...SHOP_APP,
  'src/actions/add.ts': `
    import { action, field } from 'jifty-ts'
    import { Order } from '../models/all'
    export const Add = action('Add', { fields: { file: field.file() }, authorize: () => true, async run({ file }, ctx) {
      await Order.as(ctx.user).create({ note: [ctx.get('line'), ctx.get('op'), ctx.get('list'), await file?.bytes()].join('') })
    } })`,
  'src/pages/add.tsx': `
    import { Field, Form, Submit } from 'jifty-ts'
    export default () => <Form action="Add"><input name="line" /><Field name="file" />
      <Submit name="op" value="+">Plus</Submit><Submit name="op" value="-" actions={['Add']}>Minus</Submit></Form>`,
  'src/regions/box.tsx': `import { Form, region } from 'jifty-ts'; export default region({}, () => <Form action="Place" />)`,
  'src/pages/box.tsx': "import Box from '../regions/box'; export default () => <Box />",
})
beforeAll(() => project.build())

async function start(DATABASE_URL, config = {}) {
  const site = await project.run('start', { DATABASE_URL, ...withConfig(config) })
  onTestFinished(() => site.stop('SIGKILL'))
  return site
}

describeDatabases('one rendered form', (newDatabase) => {
  test('is a double only if all that it sends is the same as the last time', async () => {
    const site = await start(await newDatabase())
    const visitor = new Visitor(site)
    const page = await visitor.get('/add')
    const elsewhere = { text: page.text.replace('action="/add"', 'action="/add?list=2"') }
    const file = (content) => new File([content], 'same.txt')
    for (const sending of [
      [page, { line: 'nuts' }],
      [page, { line: 'bolts' }],
      [page, { line: 'nuts' }],
      [page, { line: 'nuts' }, { button: 'Plus' }],
      [page, { line: 'nuts' }, { button: 'Minus' }],
      [elsewhere, { line: 'nuts' }, { button: 'Minus' }],
      [page, { file: file('one') }],
      [page, { file: file('two') }],
    ]) {
      const replies = await Promise.all([visitor.post(...sending), visitor.post(...sending)])
      expect(replies.map(({ status }) => status)).toEqual([303, 303])
    }
    expect(await jsonAt(site, '/orders')).toEqual(['nuts', 'bolts', 'nuts', 'nuts+', 'nuts-', 'nuts-2', 'one', 'two'])
  })

  test('is taken up again after a kill or a freeze, and runs once however slow it is', async () => {
    const url = await newDatabase()
    const [killed, frozen, slow, other] = await Promise.all([1, 2, 3, 4].map(() => start(url)))
    const send = async (site, note) => {
      const page = await new Visitor(site).get(`/form?hold=${note}`)
      const first = new Visitor(site).post(page, { note }).catch(() => undefined)
      await expect.poll(() => jsonAt(site, '/held')).toContain(note)
      return { first, again: () => new Visitor(other).submit(page, { note }) }
    }
    const forms = [await send(slow, 'slow'), await send(killed, 'killed'), await send(frozen, 'frozen')]
    await killed.stop('SIGKILL')
    process.kill(frozen.pid, 'SIGSTOP')
    const copies = forms.map(({ again }) => again())
    await expect.poll(async () => (await jsonAt(other, '/held')).sort()).toEqual(['frozen', 'killed'])
    await delay(200)
    process.kill(frozen.pid, 'SIGCONT')
    await Promise.all([
      other.request('/open/killed'),
      other.request('/open/frozen'),
      slow.request('/open/slow'),
      frozen.request('/open/frozen'),
    ])

    for (const { text } of await Promise.all(copies)) expect(texts(text, '.notice')).toEqual(['Placed'])
    expect([(await forms[2].first).status, (await jsonAt(other, '/orders')).sort()]).toEqual([
      409,
      ['frozen', 'killed', 'slow'],
    ])
  })
})

describeWith(POSTGRES, CHROMIUM)('a form whose commit was never answered', () => {
  let site, relay
  beforeAll(async () => {
    relay = await startRelay(await newPostgresDatabase())
    site = await project.run('start', { DATABASE_URL: relay.url, ...withConfig({ timeouts: { querySeconds: 0.3 } }) })
  })

  describe.each([true, false])('with JavaScript: %s', (javaScriptEnabled) => {
    test.each(['/form', '/box'])('at %s keeps its text, and is saved once when it is sent again', async (path) => {
      const note = `${path} ${javaScriptEnabled}`
      const tab = await openTab(site, { javaScriptEnabled })
      await tab.goto(path)
      await tab.getByLabel('Note').fill(note)
      relay.silenceAfter(/commit/)
      await tab.getByRole('button').click()
      await tab.getByText('Try again in a moment').waitFor()
      expect(await tab.getByLabel('Note').inputValue()).toBe(note)
      await tab.getByRole('button').click()
      await tab.getByText('Placed').waitFor()
      expect((await jsonAt(site, '/orders')).filter((stored) => stored === note)).toEqual([note])
    })
  })
})
