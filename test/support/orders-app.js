import { packageUsing } from './project.js'

const page = (body) => `
  import { Field, Form, Link, Submit } from 'jifty-ts'
  import { Place } from '../actions/place'
  import { Order } from '../models/order'
  export const meta = { title: 'Orders' }
  export default async ({ ctx }) => <>${body}</>`

/** Lists, groups, money, times and JSON: in an action, and as the columns of a model. */
export const ORDERS_APP = {
  'package.json': packageUsing('zod'),
  'jifty.config.ts': `import { rest } from 'jifty-ts/plugins/rest'
    export default { plugins: [rest({ models: ['Order'], actions: ['Place'], tokens: false })] }`,
  'src/fields.ts': `import { field } from 'jifty-ts'
    export const address = field.group({ city: field.text({ required: true }), zip: field.text() })
    export const lines = field.list({
      item: field.text({ required: true, canonicalize: (item) => item.toUpperCase() }),
      price: field.money({ currency: 'GBP', required: true }),
      gift: field.boolean(),
    }, { min: 1, max: 3 })`,
  'src/actions/place.ts': `import { action } from 'jifty-ts'
    import { address, lines } from '../fields'
    export const Place = action('Place', {
      fields: { lines, address },
      authorize: () => true,
      validate: ({ lines }) => ({ ['lines.' + lines.findIndex(({ item }) => item === 'COAL') + '.item']: lines.some(({ item }) => item === 'COAL') && 'Sold out.' }),
      run: (args) => ({ message: JSON.stringify(args), content: args }),
    })`,
  'src/models/order.ts': `import { field, model } from 'jifty-ts'
    import { z } from 'zod'
    import { address, lines } from '../fields'
    export const Order = model('Order', {
      columns: {
        total: field.money({ currency: 'GBP' }), opens: field.time(), lines, address,
        extras: field.json(z.object({ wrap: z.boolean() })),
        stops: field.list({ at: field.datetime(), parcels: field.list({ grams: field.integer() }) }),
      },
      access: { read: true, write: true },
    })`,
  'src/dispatcher.ts': `import { before, dispatcher, on } from 'jifty-ts'
    export default dispatcher(
      before('/guarded', (ctx) => { if (ctx.method === 'POST' && !ctx.get('J:ROWS') && !ctx.session.get('in')) ctx.tangent('/gate') }),
      on('/pass', (ctx) => { ctx.session.set('in', true); ctx.return() }))`,
  'src/pages/index.tsx': page('<Form action={Place} />'),
  'src/pages/guarded.tsx': page('<Form action={Place} />'),
  'src/pages/gate.tsx': page('<Link href="/pass" title="Go on" aria-current="step" download={false}>Pass</Link>'),
  'src/pages/edit.tsx': page('<Form action={Order.Update} record={await Order.as(ctx.user).get(ctx.get("id"))} />'),
  'src/pages/own.tsx': page(`
    <Form action={Order.Update} record={await Order.as(ctx.user).get(ctx.get('id'))}>{({ Field }) => <>
      <Field name="total" readonly class="wide" /><Field name="address.city" />
      <Field name="lines">{({ Field, index }) => <><b>{index}</b><Field name="item" readonly /><Field name="gift" /></>}</Field>
      <Submit>Save</Submit></>}</Form>`),
}
