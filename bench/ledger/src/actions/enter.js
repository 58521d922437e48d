import { action, field } from 'jifty-ts'
import { Entry, Tally } from '../models/all.js'

export const Enter = action('Enter', {
  fields: { text: field.text({ required: true }) },
  authorize: () => true,
  retries: 1,
  async run({ text }, { user, bus }) {
    const { count } = await Tally.as(user).get(1)
    await Entry.as(user).create({ text })
    await Tally.as(user).update(1, { count: count + 1 })
    await bus.publish('entered', text)
  },
})
