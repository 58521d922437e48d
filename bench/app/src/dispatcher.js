import { before, dispatcher, on } from 'jifty-ts'

export default dispatcher(
  before('/admin', (ctx) => ctx.abort(403)),
  on('/customers/#', (ctx) => ctx.redirect('/table')),
  on('/publish/#', (ctx, number) => ctx.bus.publish('news', number).then(() => ctx.text('sent'))),
  on('/table', (ctx) => ctx.default('rows', '100')),
)
