import { type CurrentUser, field, type Model, mixin, model, rightsFrom, superuser } from 'jifty-ts'

/** What is commented on: a model's name and a record's id, as `Post:3`. */
function parseSubject(subject: string | undefined): [model: string, id: number] {
  const [name = '', id] = (subject ?? '').split(':')
  return [name, Number(id)]
}

/** The columns of a comment. Use it in a `Comment` model of your own to add to them. */
export const commentMixin = mixin({
  columns: {
    body: field.textarea({ required: true, maxLength: 5000, label: 'Comment' }),
    subject: field.text({
      required: true,
      immutable: true,
      index: true,
      validate: (text) => /^\w+:\d+$/.test(text) || 'Write it like Post:3.',
    }),
    author: field.reference('User', {
      immutable: true,
      protected: true,
      onDelete: 'cascade',
      default: ({ user }) => user.id,
    }),
    createdOn: field.datetime({ immutable: true, protected: true, default: () => new Date() }),
    published: field.boolean({ default: false }),
  },
  hooks: {
    async beforeCreate(_values, { user, throttle }) {
      const isAppItself = user.isSuperuser === true && user.id === undefined
      if (!isAppItself) await throttle(`comment ${user.id}`, { limit: 20, seconds: 300 })
    },
    async afterCreate({ id, subject }, { model }) {
      const [name, commentedUpon] = parseSubject(subject)
      await model(`${name}Comment`).as(superuser).create({ commentedUpon, theComment: id })
    },
  },
})

export type CommentColumns = NonNullable<typeof commentMixin.columns>
export type CommentModel = Model<CommentColumns>
type CommentDefinition = Parameters<typeof model<CommentColumns>>[1]
export type CommentRule = NonNullable<CommentDefinition['currentUserCan']>

/**
 * The stock rule. Whoever may read a record may read its published comments and, if signed in, add one. Authors see
 * and may delete their own. Only superusers moderate.
 */
export const commentCan: CommentRule = async (user, right, { record, column, can }) => {
  const isOwn = user.id !== undefined && record.author === user.id
  if (right === 'update' || !(await can('read', ...parseSubject(record.subject)))) return false
  if (right === 'create') return isOwn && column !== 'published' && column !== 'createdOn'
  return isOwn || (right === 'read' && record.published)
}

/** What SQL can tell of the stock rule. The record that a comment is on may be of any model, so a function asks that. */
export const COMMENT_ACCESS: NonNullable<CommentDefinition['access']> = {
  read: (user) => ({ or: [{ published: true }, { author: user.id }] }),
  write: (user) => ({ author: user.id }),
  update: false,
}

type Commented = { readonly id: number }

interface Commentable {
  /** The value that ties the comment regions to a record. */
  forCommenting(record: Commented): string
  /** A record's comments, as far as the user may read them. */
  comments(user: CurrentUser, record: Commented): ReturnType<ReturnType<CommentModel['as']>['where']>
}

/** Makes a model commentable. It brings a link model, such as `PostComment`, which ties comments to their record. */
export const commentable = mixin({
  models: (owner) => [
    model(`${owner.name}Comment`, {
      columns: {
        commentedUpon: field.reference(owner.name, {
          required: true,
          immutable: true,
          onDelete: 'cascade',
          label: /* t */ 'Commented upon',
        }),
        theComment: field.reference('Comment', {
          required: true,
          immutable: true,
          unique: true,
          onDelete: 'cascade',
          label: 'Comment',
        }),
      },
      currentUserCan: rightsFrom('theComment'),
    }),
  ],
  members(owner, find): Commentable {
    const forCommenting = ({ id }: Commented): string => `${owner.name}:${id}`
    return {
      forCommenting,
      comments: (user, record) =>
        (find('Comment') as unknown as CommentModel).as(user).where({ subject: forCommenting(record) }),
    }
  },
  hooks: {
    async beforeDelete({ id }, { model, name }) {
      const comments = model('Comment').as(superuser)
      for (const comment of await comments.where({ subject: `${name}:${id}` }).all()) await comments.delete(comment.id)
    },
  },
})
