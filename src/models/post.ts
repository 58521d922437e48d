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
  access: {
    read: (user) => ({ or: [{ draft: false }, { author: user.id }] }),
    write: (user) => ({ author: user.id }),
  },
  collection: (posts) => ({ latest: () => posts.orderBy('createdOn', 'desc') }),
})

export type PostRecord = RecordOf<typeof Post>
