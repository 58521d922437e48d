import { once } from 'node:events'
import { simpleParser } from 'mailparser'
import { SMTPServer } from 'smtp-server'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { select, texts } from '../support/html.js'
import { SLOW, served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const inbox = []
const smtp = new SMTPServer({
  authOptional: true,
  disabledCommands: ['STARTTLS'],
  onData: (stream, session, done) =>
    simpleParser(stream).then((mail) =>
      done(void inbox.push({ ...mail, recipients: session.envelope.rcptTo.map(({ address }) => address) })),
    ),
})
beforeAll(() => once(smtp.listen(0, '127.0.0.1'), 'listening'))
afterAll(() => smtp.close())

const site = served(
  'built',
  {
    'jifty.config.ts': `
      import { comments } from 'jifty-ts/plugins/comments'
      import { passwords } from 'jifty-ts/plugins/passwords'
      export default { name: 'Test', plugins: [comments({ holdForModeration: true, notify: 'mod@site.test' }), passwords({ attempts: 8 })] }`,
    'src/models/all.ts': `
      import { field, model } from 'jifty-ts'
      import { commentable } from 'jifty-ts/plugins/comments'
      import { userCan, userMixin } from 'jifty-ts/plugins/users'
      export const User = model('User', {
        mixins: [userMixin],
        columns: { group: field.select({ options: ['admin', 'moderator', 'user'], default: 'user' }) },
        currentUserCan: (user, right, question) => !(right === 'update' && question.column === 'group') && userCan(user, right, question),
      })
      export const Page = model('Page', { mixins: [commentable], columns: { title: field.text(), secret: field.boolean() }, currentUserCan: (user, right, { record }) => right === 'read' && !record.secret })`,
    'src/bootstrap.ts':
      "import { Page } from './models/all'; export default async (user) => { for (const secret of [false, true]) await Page.as(user).create({ title: '<b>Tom</b> & ]]> Jerry', secret }) }",
    'src/current-user.ts': 'export default (ctx, user) => ({ ...user, group: user.account?.group })',
    'src/mail/reset.tsx':
      "import { notification } from 'jifty-ts'; export const Reset = notification('ResetPassword', { subject: () => 'Our own reset', body: ({ link }) => <a href={link}>Reset</a> })",
    'src/dispatcher.ts': `
      import { dispatcher, on, superuser } from 'jifty-ts'
      import { feed } from 'jifty-ts/plugins/feeds'
      import { Page, User } from './models/all'
      export default dispatcher(
        on('/me', (ctx) => ctx.json(ctx.user)),
        on('/users', async (ctx) => ctx.json(await User.as(ctx.user).all())),
        on('/link', (ctx) => ctx.text(ctx.letMe.link('confirm_email', {}, { minutes: Number(ctx.get('minutes')) }))),
        on('/counts', async (ctx) => ctx.json([await Page.comments(ctx.user, { id: 1 }).count(), await ctx.model('PageComment').as(superuser).count()])),
        on('/remove', async (ctx) => ctx.json(await Page.as(superuser).delete(1))),
        feed('/feed', { title: 'All & sundry', records: (ctx) => Page.as(ctx.user), entry: ({ id, title }) => ({ title, summary: title, url: '/page?id=' + id, date: new Date(1e12) }) }),
      )`,
    'src/pages/index.tsx': 'export default () => <p>home</p>',
    'src/pages/profile.tsx':
      "import { Form } from 'jifty-ts'; import { User } from '../models/all'; export default async ({ ctx }) => <Form action={User.Update} record={await User.as(ctx.user).get(ctx.user.id)} />",
    'src/pages/page.tsx':
      "import { Comments } from 'jifty-ts/plugins/comments'; import { Page } from '../models/all'; export default ({ ctx }) => <Comments subject={Page.forCommenting({ id: ctx.get('id') })} />",
  },
  () => ({ SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}`, JIFTY_ORIGIN: 'https://site.test' }),
)

const password = 'correct horse'
const notices = (page) => texts(page.text, '.notice')
const me = async (visitor) => JSON.parse((await visitor.get('/me')).text)

async function mailTo(address) {
  const find = () => inbox.findIndex(({ recipients }) => recipients.includes(address))
  await expect.poll(find).toBeGreaterThanOrEqual(0)
  const [mail] = inbox.splice(find(), 1)
  return { ...mail, path: /https:\/\/site\.test(\S+)/.exec(mail.text)[1] }
}

async function member(email, name = 'Ada') {
  const visitor = new Visitor(site)
  await visitor.submit('/signup', { name, email, password })
  await visitor.submit((await mailTo(email)).path)
  return visitor
}

describe('signing up', () => {
  test('sends an HTML and text mail, whose link a scanner cannot use up and which works once', async () => {
    const visitor = new Visitor(site)
    await visitor.submit(
      '/signup',
      { name: 'Ada <L>', email: ' ADA@Site.test ', password },
      { headers: { host: 'evil.test' } },
    )
    const mail = await mailTo('ada@site.test')
    expect([mail.subject, mail.from.value[0], select(mail.html, 'a')[0].href]).toEqual([
      'Confirm your address for Test',
      { name: 'Test', address: 'no-reply@site.test' },
      `https://site.test${mail.path}`,
    ])
    expect(notices(await visitor.submit('/login', { email: 'ada@site.test', password }))).toEqual([
      expect.stringContaining('Confirm your address first'),
    ])
    for (const method of ['HEAD', 'GET']) expect((await site.request(mail.path, { method })).status).toBe(200)
    const [form, copy] = [await visitor.get(mail.path), await visitor.get(mail.path)]
    const home = await visitor.submit(form)
    expect([home.url, texts(home.text, '#salutation')]).toEqual(['/', ['Ada <L> · Sign out']])
    expect([(await visitor.get(mail.path)).status, (await visitor.submit(copy)).status]).toEqual([410, 410])
    await visitor.submit('/logout')
    expect((await me(visitor)).id).toBeUndefined()
    await visitor.submit('/login', { email: 'Ada@SITE.test', password })
    expect((await me(visitor)).name).toBe('Ada <L>')
  })

  test('in another browser, confirming needs the password that was chosen', async () => {
    await new Visitor(site).submit('/signup', { name: 'Stranger', email: 'owner@site.test', password })
    const [owner, { path }] = [new Visitor(site), await mailTo('owner@site.test')]
    expect((await owner.submit(path, { password: 'not known to me' })).status).toBe(422)
    await owner.submit('/resend_confirmation', { email: 'owner@site.test' })
    await owner.submit((await mailTo('owner@site.test')).path, { password })
    expect((await me(owner)).name).toBe('Stranger')
  })

  test('a link expires, and is good for one purpose', async () => {
    const pathOf = async (minutes) => (await site.text(`/link?minutes=${minutes}`)).replace('https://site.test', '')
    const paths = [await pathOf(5), await pathOf(-1), (await pathOf(5)).replace('confirm_email', 'reset_lost_password')]
    expect(await Promise.all(paths.map(async (path) => (await site.request(path)).status))).toEqual([200, 410, 410])
  })
})

describe('an account', () => {
  test('is not revealed by any reply', async () => {
    await member('known@site.test')
    const reply = async (path, email, more) => {
      const page = await new Visitor(site).submit(path, { email, ...more })
      return `${page.status} ${notices(page)}`.replace(email, '')
    }
    for (const [path, more] of [
      ['/login', { password: 'wrong' }],
      ['/passwordreminder'],
      ['/resend_confirmation'],
      ['/signup', { name: 'x', password }],
    ]) {
      expect(await reply(path, 'known@site.test', more)).toBe(await reply(path, 'unknown@site.test', more))
    }
    expect(await site.text('/users')).not.toMatch(/@|scrypt|stamp/)
  })

  test('has its attempts limited, and can be remembered', async () => {
    await member('tried@site.test')
    const logIn = async (values) =>
      new Visitor(site).post(await new Visitor(site).get('/login'), { email: 'tried@site.test', password, ...values })
    expect((await logIn({ remember: 'true' })).headers['set-cookie'][0]).toContain('Max-Age=7776000')
    const statuses = (await Promise.all(Array.from({ length: 8 }, () => logIn({ password: 'wrong' })))).map(
      ({ status }) => status,
    )
    expect([statuses, await logIn()]).toMatchObject([
      Array(8).fill(422),
      { status: 429, headers: { 'retry-after': expect.any(String) } },
    ])
  })

  test('loses its other sessions when its password is changed or reset', async () => {
    const [first, second] = [await member('change@site.test'), new Visitor(site)]
    await second.submit('/login', { email: 'change@site.test', password })
    expect((await first.submit('/change_password', { current: 'wrong', password: 'a new password' })).status).toBe(422)
    await first.submit('/change_password', { current: password, password: 'a new password' })
    expect([(await me(first)).name, (await me(second)).name]).toEqual(['Ada', undefined])

    for (const _ of [1, 2]) await second.submit('/passwordreminder', { email: 'change@site.test' })
    const [mail, spare] = [await mailTo('change@site.test'), await mailTo('change@site.test')]
    await second.submit(mail.path, { password: 'yet another one' })
    expect([mail.subject, (await me(first)).name, (await me(second)).name]).toEqual(['Our own reset', undefined, 'Ada'])
    expect((await first.submit(spare.path, { password: 'too late for this' })).status).toBe(422)
  })

  test('can be extended with a group that its owner cannot change', async () => {
    const visitor = await member('group@site.test')
    for (const change of [{ group: 'admin' }, { isAdmin: 'true' }, { email: 'other@site.test' }])
      expect((await visitor.submit('/profile', change)).status).toBe(403)
    await visitor.submit('/profile', { name: 'Renamed' })
    expect(await me(visitor)).toMatchObject({ name: 'Renamed', group: 'user', isSuperuser: false })
  })
})

test('feeds are read by a real parser, and hold only what the reader may see', async () => {
  const { default: Parser } = await import('rss-parser')
  for (const kind of ['atom', 'rss']) {
    const { text, headers } = await site.request(`/feed/${kind}`)
    const { title, items } = await new Parser().parseString(text)
    expect([headers['content-type'], title, items.map(({ link }) => link)]).toEqual([
      `application/${kind}+xml; charset=utf-8`,
      'All & sundry',
      ['https://site.test/page?id=1'],
    ])
    expect([items[0].title, items[0].summary ?? items[0].content].flatMap((html) => texts(html, 'body'))).toEqual(
      Array(2).fill('<b>Tom</b> & ]]> Jerry'),
    )
  }
})

test(
  'comments are previewed, held, published by an admin whom `jifty user` made, and go with their record',
  SLOW,
  async () => {
    const [writer, admin, reader] = [
      await member('writer@site.test', 'Eve\u2028Bcc: x@y.test'),
      new Visitor(site),
      new Visitor(site),
    ]
    const bodies = async (visitor, id = 1) =>
      texts((await visitor.get(`/page?id=${id}`)).text, '.comments .comment-body')
    const preview = await reader.submit('/page?id=1', { body: '<i>hi</i>' }, { button: 'Preview' })
    expect([texts(preview.text, '.notice .comment-body'), texts(preview.text, 'textarea')]).toEqual([
      ['<i>hi</i>'],
      ['<i>hi</i>'],
    ])
    await writer.submit('/page?id=1', { body: '<i>hi</i>' })
    expect((await writer.submit('/page?id=2', { body: 'on a hidden page' })).status).toBe(403)
    expect([await bodies(writer), await bodies(reader)]).toEqual([['<i>hi</i>'], []])

    const mail = await mailTo('mod@site.test')
    expect([mail.recipients, mail.subject, select(mail.html, 'i')]).toEqual([
      ['mod@site.test'],
      expect.stringContaining('Eve Bcc: x@y.test has left'),
      [],
    ])
    const { output } = await site.project.jifty(['user', 'Mod@site.test'])
    await admin.submit(
      await admin.submit(mail.path, { email: 'mod@site.test', password: /Password: (\S+)/.exec(output)[1] }),
      {},
      { button: 'Publish' },
    )
    expect([await bodies(reader), await site.text('/counts')]).toEqual([['<i>hi</i>'], '[1,1]'])
    await site.text('/remove')
    expect(JSON.parse((await admin.get('/counts')).text)).toEqual([0, 0])

    expect((await site.project.jifty(['user', 'writer@site.test'])).output).toBe('writer@site.test is now an admin.\n')
    expect((await me(writer)).isSuperuser).toBe(true)
  },
)
