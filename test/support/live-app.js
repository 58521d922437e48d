const region = (options, body) => `
  import { Field, Form, field, RegionLink, region, Submit } from 'jifty-ts'
  import { Row } from '../models/row'
  import { counts } from '../counts'
  export default region(${options}, async ({ ctx, props, state, event }) => { ${body} })`

export const LIVE_APP = {
  'src/counts.ts': 'export const counts = { renders: 0, isClosed: false }',
  'src/models/row.ts': `
    import { field, model } from 'jifty-ts'
    export const Row = model('Row', {
      columns: { text: field.text(), note: field.text({ protected: true }) },
      currentUserCan: (user, right, { column }) => column !== 'note' || user.id === 'admin',
    })`,
  'src/current-user.ts': "export default (ctx) => ({ id: ctx.session.get('user') })",
  'src/connection.ts': `
    import { Connection } from 'jifty-ts'
    export default class extends Connection { receive(message) { this.send('echo', [this.ctx.user.id ?? null, message]) } }`,
  'src/dispatcher.ts': `
    import { before, dispatcher, on, superuser } from 'jifty-ts'
    import { counts } from './counts'
    import { Row } from './models/row'
    export default dispatcher(
      before('/guarded', (ctx) => { if (counts.isClosed) ctx.abort(403, 'Closed now') }),
      on('/close', (ctx) => ctx.json(counts.isClosed = ctx.get('open') === undefined)),
      on('/renders', (ctx) => ctx.json(counts.renders)),
      on('/pid', (ctx) => ctx.json(process.pid)),
      on('/as/*', (ctx, user) => { ctx.session.renew(); ctx.session.set('user', user); ctx.text('in') }),
      on('/logout', (ctx) => { ctx.session.destroy(); ctx.text('out') }),
      on('/add/*', async (ctx, text) => ctx.json(await Row.as(superuser).create({ text, note: 'ADMIN ONLY' }))),
      on('/publish/*', async (ctx, topic) => {
        const data = (ctx.get('data') ?? '').repeat(ctx.get('repeat') ?? 1)
        await Promise.all(Array.from({ length: ctx.get('times') ?? 1 }, () => ctx.bus.publish(topic, data)))
        ctx.text('ok')
      }),
    )`,
  'src/regions/rows.tsx': region(
    '{ live: true, state: { n: field.integer({ default: 1 }) } }',
    `counts.renders++
     const List = async () => <ul>{(await Row.as(ctx.user).all()).map(({ id, text, note }) => <li id={'row' + id}>{text}{note && ' ' + note}</li>)}</ul>
     return <><List /><RegionLink state={{ n: state.n + 1 }}>State {state.n}</RegionLink><Form action={Row.Create} /></>`,
  ),
  'src/regions/ticker.tsx': region(
    '{}',
    "ctx.subs.updateOn('tick'); return <p id=\"tick\">{event?.data ?? 'none'}</p>",
  ),
  'src/regions/log.tsx': region(
    '{}',
    "ctx.subs.add({ topic: 'line', path: '/line', mode: 'Bottom', regionTag: 'p' }); ctx.subs.add({ topic: 'tock', region: 'ticker' }); return null",
  ),
  'src/regions/line.tsx': region('{}', 'return event.data'),
  'src/pages/index.tsx': "import Rows from '../regions/rows'; export default () => <Rows />",
  'src/pages/guarded.tsx': "import Rows from '../regions/rows'; export default () => <Rows />",
  'src/pages/plain.tsx': 'import { Form } from \'jifty-ts\'; export default () => <Form action="CreateRow" />',
  'src/pages/events.tsx': `
    import Log from '../regions/log'
    import Ticker from '../regions/ticker'
    export default ({ ctx }) => { ctx.subs.add({ topic: 'news' }); return <><Ticker /><Log /></> }`,
}
