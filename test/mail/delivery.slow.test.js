import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { simpleParser } from 'mailparser'
import { SMTPServer } from 'smtp-server'
import { expect, onTestFinished, test } from 'vitest'
import { png } from '../support/images.js'
import { Project } from '../support/project.js'
import { describeDatabases, freePort } from '../support/servers.js'

const APP = {
  'jifty.config.ts': "export default { name: 'Shop', base: '/shop', jobs: { leaseSeconds: 2 } }",
  'src/logo.png': png('logo'),
  'src/mail/receipt.tsx': `import { notification } from 'jifty-ts'
    import logo from '../logo.png'
    export const Receipt = notification('Receipt', {
      subject: ({ subject }) => subject ?? 'Receipt',
      body: () => <>
        <img src={logo} alt="Logo" /><a href="/start?token=hunter2&a=b">Start</a> <a href="/shop/has-base">Based</a> <a href="//other.test/">Other</a>
        <table><tr><th>Item</th><th>Count</th></tr><tr><td>Tea</td><td>3</td></tr><tr><td>Cake</td><td>12</td></tr></table></>,
    })`,
  'src/dispatcher.ts': `import { dispatcher, on } from 'jifty-ts'
    import { Receipt } from './mail/receipt'
    export default dispatcher(
      on('/send', async (ctx) => {
        const { each, props = {}, options, undo } = await ctx.readJson()
        await ctx.db.transaction(async () => {
          for (const to of each) await ctx.mail(Receipt, to, props, options)
          if (undo) throw new Error('Undone.')
        }).catch((error) => ctx.text(error.message))
        ctx.text('ok')
      }),
      on('/jobs', async (ctx) => ctx.json(await ctx.jobs.list())))`,
  'scripts/send.ts': `import { Receipt } from '../src/mail/receipt'
    export default async (app) => { for (const n of [1, 2, 3, 4, 5, 6, 7]) await app.mail(Receipt, n + '@to.test', {}) }`,
}
const refusal = (responseCode, text) => Object.assign(new Error(text), { responseCode })

/** `rules` may be changed: `recipient(address)` and `data()` can refuse, or wait. */
async function setUp(database, { listens = true } = {}) {
  const [port, inbox, rules] = [await freePort(), [], {}]
  const seen = { connections: 0, bodies: 0 }
  const smtp = new SMTPServer({
    maxClients: 10,
    closeTimeout: 100,
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS'],
    onConnect: (_session, done) => done(void seen.connections++),
    onRcptTo: ({ address }, _session, done) => done(rules.recipient?.(address)),
    async onData(stream, { envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address)
      const mail = await simpleParser(stream)
      seen.bodies++
      done((await rules.data?.()) ?? void inbox.push({ ...mail, recipients }))
    },
  }).on('error', () => {})
  const listen = () => once(smtp.listen(port, '127.0.0.1'), 'listening')
  if (listens) await listen()
  onTestFinished(() => smtp.close())
  const project = Project.create(APP)
  const env = { SMTP_URL: `smtp://127.0.0.1:${port}`, JIFTY_ORIGIN: 'https://site.test', DATABASE_URL: database ?? '' }
  const site = await project.serve('built', env)
  return {
    ...{ project, env, site, inbox, rules, seen, listen },
    send: (body) => site.text('/shop/send', { method: 'POST', body: JSON.stringify(body) }),
    arrived: () => inbox.flatMap(({ recipients }) => recipients).sort(),
    jobs: async () => JSON.parse(await site.text('/shop/jobs')),
  }
}

describeDatabases('mail', (newDatabase) => {
  test('60 in a loop all arrive, once, through an outage and a 451, over few connections', async () => {
    const { send, listen, rules, seen, arrived, site } = await setUp(await newDatabase(), { listens: false })
    const each = Array.from({ length: 60 }, (_, index) => `${index}@to.test`).sort()
    await send({ each: ['undone@to.test'], undo: true })
    await send({ each })
    await expect.poll(() => site.output).toContain('will be tried again')
    rules.data = () => (seen.bodies === 7 ? refusal(451, 'Later') : undefined)
    await listen()
    await expect.poll(arrived, { timeout: 30_000 }).toEqual(each)
    expect(seen.connections).toBeLessThanOrEqual(10)
  })

  test.each(['SIGKILL', 'SIGTERM'])('that is on its way at %s is sent after the restart', async (signal) => {
    const { send, rules, seen, site, project, env, arrived } = await setUp(await newDatabase())
    rules.data = () => new Promise(() => {})
    await send({ each: ['ada@to.test'] })
    await expect.poll(() => seen.bodies).toBe(1)
    await site.stop(signal)
    rules.data = undefined
    await project.run('start', env)
    await expect.poll(arrived).toEqual(['ada@to.test'])
  })
})

test('each recipient gets it once, and one who is refused for good is shown', async () => {
  const { send, rules, arrived, jobs, inbox } = await setUp()
  let tries = 0
  rules.recipient = (address) =>
    address.startsWith('gone')
      ? refusal(550, 'No such user')
      : address.startsWith('busy') && tries++ < 2
        ? refusal(450, 'Busy')
        : undefined
  await send({ each: [['ada@to.test', 'busy@to.test', 'gone@to.test']] })
  await expect.poll(arrived).toEqual(['ada@to.test', 'busy@to.test'])
  expect(inbox[1].messageId).toBe(inbox[0].messageId)
  expect((await jobs()).filter(({ state }) => state === 'failed')).toEqual([
    expect.objectContaining({
      args: { notification: 'Receipt', to: ['gone@to.test'] },
      failures: 1,
      error: expect.stringContaining('No such user'),
    }),
  ])
})

test('a mail has its options, full URLs and a readable text, and its links are never readable in the database', async () => {
  const { send, inbox, project, site } = await setUp()
  const options = {
    ...{
      cc: 'cc@to.test',
      bcc: ['bcc@to.test'],
      from: { name: 'Zoë', address: 'zoe@site.test' },
      replyTo: 'help@site.test',
    },
    headers: { 'X-Order': '7\r\nBcc: eve@to.test' },
    attachments: [{ name: 'Rechnung ü.csv', content: 'a;é' }],
  }
  await send({
    each: [[{ name: 'Ada, "the" <eve@to.test>', address: 'ada@to.test' }, 'bob@to.test']],
    props: { subject: 'a\r\nb' },
    options,
  })
  await expect.poll(() => inbox).toHaveLength(1)
  const [mail] = inbox
  expect(mail).toMatchObject({
    recipients: ['ada@to.test', 'bob@to.test', 'cc@to.test', 'bcc@to.test'],
    subject: 'a b',
    from: { value: [{ name: 'Zoë', address: 'zoe@site.test' }] },
    replyTo: { text: 'help@site.test' },
    attachments: [{ filename: 'Rechnung ü.csv', contentType: 'text/csv', content: Buffer.from('a;é') }],
  })
  expect([mail.bcc, mail.headers.get('x-order')]).toEqual([undefined, '7 Bcc: eve@to.test'])
  expect(mail.text).toContain('Item | Count\nTea | 3\nCake | 12')
  const [logo, ...links] = [...mail.html.matchAll(/(?:src|href)="(.*?)"/g)].map(([, url]) => url)
  expect(links).toEqual([
    'https://site.test/shop/start?token=hunter2&amp;a=b',
    'https://site.test/shop/has-base',
    '//other.test/',
  ])
  expect((await site.request(logo.replace('https://site.test', ''))).bytes).toEqual(png('logo'))
  const stored = readdirSync(project.path('var'))
    .filter((name) => name.startsWith('app.db'))
    .map((name) => readFileSync(project.path(`var/${name}`), 'latin1'))
  expect([stored.join().includes('ada@to.test'), stored.join().includes('hunter2')]).toEqual([true, false])

  const mistakes = [
    { each: ['a@to.test, b@to.test'] },
    { each: [[]] },
    { each: ['a@to.test'], options: { headers: { Bcc: 'b@to.test' } } },
    { each: ['a@to.test'], options: { attachments: [{ name: 'a', path: 'package.json' }] } },
  ]
  expect(await Promise.all(mistakes.map(send))).toEqual(
    ['one plain address', '1 to 100 recipients', 'the header "Bcc"', 'no option "path"'].map((part) =>
      expect.stringContaining(part),
    ),
  )
})

test('a script sends its mail before it ends, with no server beside it', async () => {
  const { site, project, env, arrived } = await setUp()
  await site.stop()
  expect(await project.jifty(['run', 'scripts/send.ts', '--built'], env)).toMatchObject({ code: 0 })
  expect(arrived()).toHaveLength(7)
})
