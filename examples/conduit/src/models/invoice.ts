import { type CurrentUser, field, hasMany, model } from 'jifty-ts'
import { creator } from './user'

const owns = (user: CurrentUser) => ({ owner: user.id })

export const InvoiceLine = model('InvoiceLine', {
  columns: {
    invoice: field.reference('Invoice', { required: true, onDelete: 'cascade' }),
    item: field.text({ required: true }),
    quantity: field.integer({ required: true, default: 1, min: 1, max: 10_000 }),
    price: field.money({ currency: 'EUR', required: true, min: 0, max: 1e9 }),
  },
  access: { read: { invoice: { can: 'read' } }, write: { invoice: { can: 'update' } } },
})

export const Invoice = model('Invoice', {
  columns: { customer: field.text({ required: true }), owner: creator() },
  hasMany: { lines: hasMany(InvoiceLine, 'invoice', { inline: { min: 1 } }) },
  access: { read: owns, write: owns },
})
