// The app that wrote the folders beside this file. Keep it as it is: it stands for a user's program.
export const STORED_APP = {
  'jifty.config.ts': `
    import { comments } from 'jifty-ts/plugins/comments'
    import { passwords } from 'jifty-ts/plugins/passwords'
    import { rest } from 'jifty-ts/plugins/rest'
    export default { sessionDays: 36500, plugins: [passwords(), comments(), rest({ models: ['Thing'] })] }`,
  'src/models/thing.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    import { commentable } from 'jifty-ts/plugins/comments'
    export const Thing = model('Thing', {
      mixins: [commentable],
      columns: {
        title: field.text({ unique: true }), body: field.textarea(), email: field.email(), url: field.url(),
        count: field.integer({ index: true }), price: field.decimal(), done: field.boolean(), day: field.date(), at: field.datetime(),
        size: field.select({ options: ['s', 'm'] }), tags: field.select({ options: ['a', 'b'], multiple: true }),
        pin: field.password(), owner: field.reference('User'), parent: field.reference('Thing', { onDelete: 'cascade' }),
      },
      currentUserCan: allowAll,
    })`,
  'src/upgrade.ts': "export default { 1: () => { throw new Error('This step has already run') } }",
  'src/dispatcher.ts': `
    import { dispatcher, on } from 'jifty-ts'
    export default dispatcher(
      on('/remember', (ctx) => { ctx.session.set('basket', { items: [1, 'é'] }); ctx.text(ctx.req.headers.cookie) }),
      on('/me', (ctx) => ctx.json({ name: ctx.user.name, basket: ctx.session.get('basket') })),
    )`,
  'src/pages/index.tsx':
    "import { Comments } from 'jifty-ts/plugins/comments'; import { Thing } from '../models/thing'; export default () => <Comments subject={Thing.forCommenting({ id: 1 })} />",
}

export const ACCOUNT = { email: 'ada@example.test', password: 'correct horse' }

export const THINGS = [
  {
    title: 'Résumé 日本 🙂',
    body: 'Two\nlines <b>',
    email: 'a@example.test',
    url: 'https://example.test/a?b=c',
    count: 2 ** 53 - 1,
    price: -3.75,
    done: true,
    day: '2026-03-29',
    at: new Date('2026-03-29T01:30:15.250Z'),
    size: 'm',
    tags: ['a', 'b'],
    owner: 1,
  },
  { title: 'Child', done: false, parent: 1 },
]

export const storedConfig = (varDir) => ({ varDir, stores: { cas: 'disk', bus: 'database' } })

/** What it added for format 2. */
export const LATER_FILES = {
  'src/models/bill.ts': `
    import { field, model } from 'jifty-ts'
    export const Bill = model('Bill', {
      columns: {
        total: field.money({ currency: 'GBP' }), opens: field.time(), scan: field.file(),
        lines: field.list({ at: field.datetime(), price: field.money({ currency: 'GBP' }) }),
      },
      access: { read: true, write: true },
    })`,
  'src/jobs/echo.ts': `
    import { job } from 'jifty-ts'
    export const Echo = job('Echo', { asUser: true, run: (args, app) => app.giveUp(JSON.stringify([args.on.getTime(), [...args.ids], app.user.name])) })`,
}

export const BILL = { total: 120050, opens: '09:30', lines: [{ at: new Date('2026-03-29T01:30:15.250Z'), price: -1 }] }
export const JOB_ARGS = { on: new Date(5000), ids: new Set([1, 2]) }
