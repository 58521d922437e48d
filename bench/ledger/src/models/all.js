import { allowAll, field, model } from 'jifty-ts'

export const Entry = model('Entry', { columns: { text: field.text() }, currentUserCan: allowAll })
export const Tally = model('Tally', { columns: { count: field.integer() }, currentUserCan: allowAll })
