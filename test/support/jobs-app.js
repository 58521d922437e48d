/** Jobs that note what they do in the model Trace. `/add/NAME?args=…&options=…` enqueues one. */
export const JOBS_APP = {
  'jifty.config.ts': `import { definePlugin, job, superuser } from 'jifty-ts'
    import { admin } from 'jifty-ts/plugins/admin'
    import { passwords } from 'jifty-ts/plugins/passwords'
    const trace = (app, text) => app.model('Trace').as(superuser).create({ text })
    const own = definePlugin({
      name: 'own',
      jobs: [job('OfPlugin', { run: (_args, app) => trace(app, 'plugin') }), job('Note', { run() { throw new Error('The app’s own wins') } })],
      shutdown: (app) => process.env.TRACES_SHUTDOWN && trace(app, 'shutdown'),
    })
    export default { plugins: [passwords(), admin(), own], jobs: { leaseSeconds: 2, inServer: !process.env.APART } }`,
  'src/models/trace.ts': `import { field, model } from 'jifty-ts'
    import { Whoami } from '../jobs/all'
    export const Trace = model('Trace', {
      columns: { text: field.text() },
      access: { read: true, write: true },
      hooks: { afterCreate: ({ text }, { enqueue }) => text === 'hooked' && enqueue(Whoami) },
    })`,
  'src/jobs/all.ts': `import { setTimeout as delay } from 'node:timers/promises'
    import { job, superuser } from 'jifty-ts'
    const trace = (app, text) => app.model('Trace').as(superuser).create({ text })
    export const Note = job('Note', { run: ({ text, on }, app) => trace(app, on ? text + on.getUTCFullYear() : text) })
    export const Chain = job('Chain', { run: (_args, app) => app.enqueue(Note, { text: 'chained' }) })
    export const Flaky = job('Flaky', {
      attempts: 3,
      run({ until, isFinal }, app) {
        if (isFinal) app.giveUp('No use.')
        if (app.attempt < until) throw new Error('<Not yet>')
        return trace(app, 'attempt ' + app.attempt)
      },
    })
    export const Odd = job('Odd', { backoff: () => NaN, run() { throw { code: 42 } } })
    export const Hang = job('Hang', { seconds: 0.05, attempts: 1, run: (_args, app) => delay(60_000, 0, { signal: app.signal }).catch(() => trace(app, 'aborted')) })
    export const Slow = job('Slow', {
      attempts: 1,
      concurrency: 2,
      async run({ ms }, app) {
        await trace(app, 'start ' + process.pid)
        await delay(process.env.HASTY ? 0 : ms, 0, { signal: app.signal })
        await trace(app, 'end')
      },
    })
    export const Whoami = job('Whoami', { asUser: true, run: (_args, app) => trace(app, [app.user.name, app.user.isSuperuser, app.user.team].join()) })
    export const Ticks = process.env.EVERY && job('Ticks', { every: process.env.EVERY, run: (_args, app) => trace(app, 'tick ' + app.id) })`,
  'src/jobs/older.ts': "throw new Error('This file has nothing to do with the framework’s jobs')",
  'src/current-user.ts':
    "export default (ctx, user) => ctx.req.headers.cookie?.includes('boss') ? { id: 9, isSuperuser: true } : { ...user, team: 'red' }",
  'src/dispatcher.ts': `import { dispatcher, on } from 'jifty-ts'
    import { Trace } from './models/trace'
    export default dispatcher(
      on('/add/*', async (ctx, name) => ctx.json(await ctx.enqueue({ name }, JSON.parse(ctx.get('args') ?? '{}'), JSON.parse(ctx.get('options') ?? '{}')))),
      on('/traces', async (ctx) => ctx.json((await Trace.as(ctx.user).all()).map(({ text }) => text))),
      on('/jobs', async (ctx) => ctx.json(await ctx.jobs.list())))`,
}
