import { action, field } from 'jifty-ts'
import { Ticket } from '../models/ticket.js'

export const Vote = action('Vote', {
  fields: { id: field.integer({ required: true }) },
  authorize: (ctx) => ctx.user.id !== undefined,
  async run({ id }, ctx) {
    await Ticket.as(ctx.user).update(id, { votes: { increment: 1 } })
  },
})
