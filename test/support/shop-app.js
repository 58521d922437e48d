/** An app whose actions wait where a test says. `?hold=name` stops one at its gate, until GET /open/name. */
export const SHOP_APP = {
  'jifty.config.ts': 'export default JSON.parse(process.env.CONFIG ?? "{}")',
  'src/gates.ts': `
    export const gates = new Map()
    export const gate = (ctx) => ctx.get('hold') && new Promise((open) => gates.set(ctx.get('hold'), open))`,
  'src/models/all.ts': `
    import { allowAll, field, model } from 'jifty-ts'
    export const Item = model('Item', { columns: { stock: field.integer({ min: 0 }), name: field.text() }, currentUserCan: allowAll })
    export const Order = model('Order', { columns: { note: field.text() }, currentUserCan: allowAll })`,
  'src/bootstrap.ts':
    "import { Item } from './models/all'; export default (user) => Item.as(user).create({ stock: 20 })",
  'src/actions/all.ts': `
    import { action, field } from 'jifty-ts'
    import { gate } from '../gates'
    import { Item, Order } from '../models/all'
    const shopping = (name, run) => action(name, { fields: { note: field.text() }, authorize: () => true, run })
    export const Place = shopping('Place', async ({ note }, ctx) => {
      await gate(ctx)
      await Order.as(ctx.user).create({ note })
      return { message: 'Placed' }
    })
    export const Linger = shopping('Linger', async ({ note }, ctx) => {
      await Item.as(ctx.user).update(1, { name: note })
      await gate(ctx)
      await Order.as(ctx.user).create({ note }).finally(() => console.error('Linger went on'))
    })`,
  'src/dispatcher.ts': `
    import { createRequire } from 'node:module'
    import { dispatcher, on, superuser } from 'jifty-ts'
    import { gates } from './gates'
    import { Item, Order } from './models/all'
    const { sql } = createRequire(import.meta.resolve('jifty-ts'))('kysely')
    export default dispatcher(
      on('/held', (ctx) => ctx.json([...gates.keys()])),
      on('/open/*', (ctx, name) => { gates.get(name)(); ctx.json(gates.delete(name)) }),
      on('/orders', async (ctx) => ctx.json((await Order.as(superuser).all()).map(({ note }) => note))),
      on('/item', async (ctx) => ctx.json(await Item.as(superuser).get(1))),
      on('/visit', (ctx) => { ctx.session.set('seen', true); ctx.text('ok') }),
      on('/sql', async (ctx) => ctx.json((await sql.raw(ctx.get('text')).execute(ctx.db.withoutAccessControl())).rows)),
      on('/cte', async (ctx) => ctx.json(await ctx.db.withoutAccessControl().with('all', (db) => db.selectFrom('items').select('stock')).selectFrom('all').selectAll().execute())),
    )`,
  'src/regions/orders.tsx': `
    import { region } from 'jifty-ts'
    import { Order } from '../models/all'
    export default region({ live: true }, async ({ ctx }) => (await Order.as(ctx.user).all()).map(({ note }) => <p>{note}</p>))`,
  'src/pages/live.tsx': "import Orders from '../regions/orders'; export default () => <Orders />",
  'src/pages/form.tsx': `
    import { Field, Form, Submit } from 'jifty-ts'
    export default ({ ctx }) => <Form action={ctx.get('action') ?? 'Place'}><Field name="note" /><input name="extra" /><Submit /></Form>`,
}

export const withConfig = (config) => ({ CONFIG: JSON.stringify(config) })
export const jsonAt = async (site, path) => JSON.parse(await site.text(path))
