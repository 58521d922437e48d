import { type Context, Field, Form, field, RegionLink, region, Submit, useCtx } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import type { CommentModel } from './models.js'

const AT_A_TIME = 30
const subject = field.text({ required: true })

const commentsOf = (ctx: Context): ReturnType<CommentModel['as']> =>
  (ctx.model('Comment') as unknown as CommentModel).as(ctx.user)

function Body({ text }: { text: string }): ComponentChildren {
  return <p class="comment-body">{text}</p>
}

interface Shown {
  id: number
  body: string
  createdOn: Date
  published: boolean
  author: Record<string, unknown> | null
}

async function Controls({ id, published }: Shown): Promise<ComponentChildren> {
  const ctx = useCtx()
  const comments = commentsOf(ctx)
  const [mayModerate, mayDelete] = await Promise.all([
    comments.can('update', id, 'published'),
    comments.can('delete', id),
  ])
  return (
    <div class="comment-controls">
      {mayModerate && (
        <Form action="UpdateComment" bind={{ id, published: !published }}>
          <Submit class="secondary">{ctx.t(published ? 'Hide' : 'Publish')}</Submit>
        </Form>
      )}
      {mayDelete && (
        <Form action="DeleteComment" bind={{ id }}>
          <Submit class="danger" confirm="Delete this comment?">
            {ctx.t('Delete')}
          </Submit>
        </Form>
      )}
    </div>
  )
}

function Entry({ comment }: { comment: Shown }): ComponentChildren {
  const { t, format, user } = useCtx()
  const { id, author, createdOn, published, body } = comment
  return (
    <li id={`comment-${id}`}>
      <b>{String(author?.name ?? t('Someone'))}</b>{' '}
      <time dateTime={createdOn.toISOString()}>{format.dateTime(createdOn)}</time>
      {!published && <small> · {t('Not published')}</small>}
      <Body text={body} />
      {user.id !== undefined && <Controls {...comment} />}
    </li>
  )
}

/** The latest comments on a record, oldest first. */
export const CommentList = region(
  { live: true, props: { subject }, state: { shown: field.integer({ default: AT_A_TIME, min: 1, max: 1000 }) } },
  async ({ ctx, props, state }) => {
    const { records, hasNext } = await commentsOf(ctx)
      .where({ subject: props.subject })
      .orderBy('id', 'desc')
      .with('author')
      .page(1, state.shown)
    return (
      <>
        {hasNext && (
          <RegionLink state={{ shown: Math.min(state.shown + AT_A_TIME, 1000) }}>
            {ctx.t('Show earlier comments')}
          </RegionLink>
        )}
        {records.length === 0 ? (
          <p>{ctx.t('No comments yet.')}</p>
        ) : (
          <ol class="comments">
            {records.reverse().map((comment) => (
              <Entry comment={comment} />
            ))}
          </ol>
        )}
      </>
    )
  },
)

/** The comments that are not published, for those who may see them. */
export const ModerationQueue = region({ live: true }, async ({ ctx }) => {
  const { records } = await commentsOf(ctx)
    .where({ published: false })
    .orderBy('id', 'desc')
    .with('author')
    .page(1, 100)
  return records.length === 0 ? (
    <p>{ctx.t('Nothing is waiting.')}</p>
  ) : (
    <ol class="comments">
      {records.map((comment) => (
        <Entry comment={comment} />
      ))}
    </ol>
  )
})

/** The form, with its preview. Sending it refreshes the whole section, and so the list. */
export const CommentForm = region({ props: { subject, section: field.text() } }, ({ ctx, props }) => {
  const moniker = `comment_${props.subject.replace(':', '_')}`
  const preview = ctx.result<{ preview: string }>(moniker)?.content.preview
  return (
    <Form
      action="AddComment"
      moniker={moniker}
      bind={{ subject: props.subject }}
      update={props.section ? { region: props.section } : undefined}
    >
      {preview && (
        <div class="notice" role="status">
          <b>{ctx.t('Preview')}</b>
          <Body text={preview} />
        </div>
      )}
      <Field name="body" hint={ctx.user.id ? undefined : 'You will be asked to sign in. What you write is kept.'} />
      <Submit>{ctx.t('Post comment')}</Submit>
      <Submit class="secondary" name="preview" value="yes">
        {ctx.t('Preview')}
      </Submit>
    </Form>
  )
})

/** A record's comments and the form for adding one: `<Comments subject={Post.forCommenting(post)} />`. */
export const Comments = region({ props: { subject } }, ({ ctx, props, name }) => (
  <section aria-labelledby={`${name}-heading`}>
    <h2 id={`${name}-heading`}>{ctx.t('Comments')}</h2>
    <CommentList regionName="list" subject={props.subject} />
    <CommentForm regionName="add" subject={props.subject} section={name} />
  </section>
))
