import { Entry, Tally } from '../models/all.js'

export default async ({ ctx }) =>
  ctx.json({
    texts: (await Entry.as(ctx.user).all()).map(({ text }) => text),
    tally: (await Tally.as(ctx.user).get(1)).count,
  })
