import { field, model } from 'jifty-ts'

export const Note = model('Note', {
  columns: {
    text: field.text({ required: true, maxLength: 200 }),
    createdOn: field.datetime({ protected: true, default: () => new Date() }),
  },
  // Anyone may read, write and delete notes. Before you keep anything private, give filters: (user) => ({ owner: user.id })
  access: { read: true, write: true },
})
