import { action, field } from 'jifty-ts'
import { Note } from '../models/note'

export const AddNote = action('AddNote', {
  fields: { text: field.text({ label: 'New note', required: true, maxLength: 200 }) },
  authorize: () => true,
  async run({ text }, ctx) {
    await Note.as(ctx.user).create({ text })
    return { message: 'Noted.' }
  },
})
