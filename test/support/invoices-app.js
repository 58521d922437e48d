/** An invoice whose forms edit its lines. A line with a `state` cannot be changed, and a `hidden` one cannot be read. */
export const INVOICES_APP = {
  'jifty.config.ts': `import { admin } from 'jifty-ts/plugins/admin'
    import { rest } from 'jifty-ts/plugins/rest'
    export default { plugins: [rest({ models: ['Invoice'], tokens: false }), admin()] }`,
  'src/current-user.ts': "export default (ctx) => ({ id: 1, isSuperuser: ctx.path.startsWith('/__jifty/admin') })",
  'src/models/invoice.ts': `import { field, hasMany, model } from 'jifty-ts'
    export const Line = model('Line', {
      columns: {
        invoice: field.reference('Invoice', { required: true, onDelete: 'cascade' }),
        item: field.text({ required: true }),
        quantity: field.integer({ default: 1 }),
        price: field.money({ currency: 'GBP' }),
        place: field.integer(),
        state: field.text({ protected: true }),
      },
      indexes: [{ columns: ['invoice', 'item'], unique: true }],
      access: { read: { state: { not: 'hidden' } }, write: { state: null } },
    })
    export const Invoice = model('Invoice', {
      columns: { customer: field.text({ required: true }) },
      hasMany: { lines: hasMany(Line, 'invoice', { inline: { min: 1, max: 4, position: 'place' } }) },
      access: { read: true, write: true },
    })`,
  'src/dispatcher.ts': `import { dispatcher, on, superuser } from 'jifty-ts'
    import { Line } from './models/invoice'
    export default dispatcher(
      on('/mark/*/*', async (ctx, id, state) => ctx.json(await Line.as(superuser).update(id, { state }))),
      on('/lines/*', async (ctx, invoice) => ctx.json((await Line.as(superuser).where({ invoice }).orderBy('place').all()).map(({ item }) => item))))`,
  'src/pages/typo.tsx': `import { Form } from 'jifty-ts'
    export default () => <Form action="CreateInvoice" redirect="/invoices/:idd" submit="Save" />`,
  'src/pages/index.tsx': `import { Form } from 'jifty-ts'
    import { Invoice } from '../models/invoice'
    export const meta = { title: 'Invoice' }
    export default async ({ ctx }) => ctx.get('id')
      ? <Form action={Invoice.Update} record={await Invoice.as(ctx.user).get(ctx.get('id'))} submit="Save" />
      : <Form action={Invoice.Create} redirect="/" query={{ id: { result: Invoice.Create } }} submit="Save" />`,
}
