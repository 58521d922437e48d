import { Form, field, Link, region, Submit } from 'jifty-ts'
import { Byline } from '../components/parts'
import { Comment } from '../models/article'
import { commentsOn } from '../queries'

export default region({ live: true, props: { article: field.integer({ required: true }) } }, async ({ ctx, props }) => (
  <>
    {ctx.user.id ? (
      <Form action={Comment.Create} bind={props} submit="Post comment" />
    ) : (
      <Link tangent="/login">{ctx.t('Sign in to comment')}</Link>
    )}
    {(await commentsOn(ctx.user, props.article).orderBy('id', 'desc').all()).map((comment) => (
      <article key={comment.id} class="card">
        <p>{comment.body}</p>
        <footer class="row">
          <Byline {...comment} />
          {comment.author?.id === ctx.user.id && (
            <Form action={Comment.Delete} record={comment}>
              <Submit class="danger" confirm="Delete this comment?">
                {ctx.t('Delete')}
              </Submit>
            </Form>
          )}
        </footer>
      </article>
    ))}
  </>
))
