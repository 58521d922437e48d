import { Form, field, RegionLink, region, Submit } from 'jifty-ts'
import { Day } from '../components/day'
import { Post } from '../models/post'
import PostEditor from './post-editor'

export default region(
  { live: true, props: { id: field.integer({ required: true }) } },
  async ({ ctx, props: { id } }) => {
    const post = (await Post.as(ctx.user).with('author').get(id)) ?? ctx.abort(404, 'This post is gone.')
    return (
      <>
        <small>
          <Day date={post.createdOn} />
          {post.author && ` · ${post.author.name}`}
          {post.draft && ` · ${ctx.t('Draft')}`}
        </small>
        {post.body.split(/\n{2,}/).map((text) => (
          <p>{text}</p>
        ))}
        {(await Post.as(ctx.user).can('update', id)) && (
          <Form action={Post.Delete} record={post} redirect="/blog">
            <RegionLink class="button secondary" to={PostEditor} shortcut="e">
              {ctx.t('Edit')}
            </RegionLink>
            <Submit class="danger" confirm="Delete this post and its comments?">
              {ctx.t('Delete post')}
            </Submit>
          </Form>
        )}
      </>
    )
  },
)
