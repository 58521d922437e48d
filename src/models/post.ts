import { field, model, type RecordOf } from 'jifty-ts'
import { commentable } from 'jifty-ts/plugins/comments'

export const Post = model('Post', {
  mixins: [commentable],
  columns: {
    title: field.text({ required: true, maxLength: 120 }),
    body: field.textarea({ required: true, maxLength: 20_000 }),
    draft: field.boolean({ default: true, hint: 'Only you can see a draft.' }),
    author: field.reference('User', {
      protected: true,
      immutable: true,
      onDelete: 'set null',
      default: ({ user }) => user.id,
    }),
    createdOn: field.datetime({ protected: true, index: true, default: () => new Date() }),
  },
  currentUserCan: (user, right, { record }) => record.author === user.id || (right === 'read' && !record.draft),
  readScope: {
    rows: (user) => ({ or: [{ draft: false }, { author: Number(user.id) }] }),
    columns: ['title', 'body', 'draft', 'createdOn'],
  },
  collection: (posts) => ({ latest: () => posts.orderBy('createdOn', 'desc') }),
})

export type PostRecord = RecordOf<typeof Post>
