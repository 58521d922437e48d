import { field, model } from 'jifty-ts'

const sharedOrOwn = (user) => user.id !== undefined && { or: [{ shared: true }, { author: user.id }] }

export const Ticket = model('Ticket', {
  columns: {
    title: field.text({ required: true }),
    author: field.reference('User', { required: true }),
    opened: field.datetime({ required: true }),
    shared: field.boolean({ default: true }),
    votes: field.integer({ default: 0 }),
  },
  access: { read: sharedOrOwn, update: sharedOrOwn },
})
