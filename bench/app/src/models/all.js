import { field, model } from 'jifty-ts'

export const Fortune = model('Fortune', {
  columns: { message: field.text({ required: true }) },
  currentUserCan: (_user, right) => right === 'read',
})

export const [Few, Many] = ['Few', 'Many'].map((name) =>
  model(name, {
    table: name.toLowerCase(),
    columns: { title: field.text(), rank: field.integer({ required: true, index: true }), hidden: field.boolean() },
    currentUserCan: (_user, right, { record }) => right === 'read' && !record.hidden,
    readScope: { rows: () => ({ hidden: false }), columns: ['rank'] },
  }),
)
