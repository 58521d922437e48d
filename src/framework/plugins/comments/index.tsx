import { action, before, definePlugin, dispatcher, field, model, notification, type Plugin, superuser } from 'jifty-ts'
import { users } from 'jifty-ts/plugins/users'
import { COMMENT_ACCESS, type CommentRule, commentCan, commentMixin } from './models.js'
import { CommentForm, CommentList, Comments, ModerationQueue } from './regions.js'

export { commentable, commentCan, commentMixin } from './models.js'
export { CommentForm, CommentList, Comments }

interface CommentOptions {
  /** Keeps new comments unpublished until a moderator publishes them. */
  holdForModeration?: boolean
  /** An address to tell of each new comment. */
  notify?: string
  /** Replaces the stock access rule, `commentCan`. */
  currentUserCan?: CommentRule
}

const MODERATION_PAGE = '/comments/moderate'

const SOMEONE = 'Someone'

const NewComment = notification<{ author: string; body: string; link: string; isHeld: boolean }>('NewComment', {
  subject: ({ author, isHeld }, { t }) =>
    t(isHeld ? '{author} has left a comment that needs moderating' : '{author} has left a comment', {
      author: author === SOMEONE ? t(SOMEONE) : author,
    }),
  body: ({ body, link }) => (
    <>
      <p style={{ whiteSpace: 'pre-wrap' }}>{body}</p>
      <a href={link}>{link}</a>
    </>
  ),
})

/** Comments for the models that use the `commentable` mixin. */
export function comments({
  holdForModeration = false,
  notify,
  currentUserCan = commentCan,
}: CommentOptions = {}): Plugin {
  const AddComment = action('AddComment', {
    fields: {
      subject: field.text({ required: true }),
      body: field.textarea({ required: true, maxLength: 5000, label: 'Your comment' }),
    },
    authorize: (ctx) => ctx.user.id !== undefined || ctx.get('preview') !== undefined || ctx.tangent('/login'),
    async run({ subject, body }, ctx) {
      if (ctx.get('preview') !== undefined)
        return { preview: true, content: { preview: body } as { preview?: string; id?: number } }
      const { id } = await ctx.model('Comment').as(ctx.user).create({ subject, body })
      const isHeld = holdForModeration && !ctx.user.isSuperuser
      if (!isHeld) await ctx.model('Comment').as(superuser).update(id, { published: true })
      if (notify)
        await ctx.mail(
          NewComment,
          notify,
          {
            author: ctx.user.name ?? SOMEONE,
            body,
            isHeld,
            link: ctx.fullUrl(isHeld ? MODERATION_PAGE : ''),
          },
          { reader: ctx.languages[0] },
        )
      return {
        message: isHeld ? 'Thank you. Your comment will show once it has been approved.' : 'Your comment is posted.',
        content: { id },
      }
    },
  })
  return definePlugin({
    name: 'comments',
    requires: [users()],
    models: [
      model('Comment', {
        mixins: [commentMixin],
        label: 'body',
        currentUserCan,
        ...(currentUserCan === commentCan && { access: COMMENT_ACCESS }),
      }),
    ],
    actions: [AddComment],
    notifications: [NewComment],
    regions: {
      '/__comment/comments': Comments,
      '/__comment/list': CommentList,
      '/__comment/add': CommentForm,
      '/__comment/queue': ModerationQueue,
    },
    pages: { [MODERATION_PAGE]: { meta: { title: 'Unpublished comments' }, default: () => <ModerationQueue /> } },
    dispatcher: dispatcher(before(MODERATION_PAGE, (ctx) => ctx.user.id || ctx.tangent('/login'))),
  })
}
