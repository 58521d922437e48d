import { allowAll, field, model } from 'jifty-ts'

export const Note = model('Note', {
  columns: {
    text: field.text({ required: true, maxLength: 200 }),
    createdOn: field.datetime({ protected: true, default: () => new Date() }),
  },
  // Anyone may read, write and delete notes. Put a rule here before you keep anything private.
  currentUserCan: allowAll,
})
