import { Fill, HeadMeta, Link, type PageProps, Title } from 'jifty-ts'
import { Comments } from 'jifty-ts/plugins/comments'
import type { ComponentChildren } from 'preact'
import ReadingTime from '../../islands/reading-time'
import ArticleLayout from '../../layouts/article'
import { Post } from '../../models/post'
import PostBody from '../../regions/post-body'

export const meta = { layout: ArticleLayout }

export default async function PostPage({ ctx, params }: PageProps<{ id: string }>): Promise<ComponentChildren> {
  const post = (await Post.as(ctx.user).get(params.id)) ?? ctx.abort(404)
  const others = await Post.as(ctx.user)
    .latest()
    .where({ id: { not: post.id } })
    .limit(4)
    .all()
  return (
    <>
      <Title>{post.title}</Title>
      <HeadMeta name="description" content={post.body.split('\n')[0] ?? ''} />
      <PostBody id={post.id} />
      <Comments subject={Post.forCommenting(post)} />
      <Fill slot="sidebar">
        <ReadingTime
          words={post.body.split(/\s+/).length}
          label={ctx.t('{seconds} seconds at {pace} words a minute', { seconds: '{seconds}', pace: '{pace}' })}
        />
        <h2>{ctx.t('More posts')}</h2>
        <ul>
          {others.map(({ id, title }) => (
            <li>
              <Link href={`/blog/${id}`}>{title}</Link>
            </li>
          ))}
        </ul>
      </Fill>
    </>
  )
}
