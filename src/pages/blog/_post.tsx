import { Fill, HeadMeta, type PageProps, Title } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { Day } from '../../components/day'
import ReadingTime from '../../islands/reading-time'
import ArticleLayout from '../../layouts/article'
import { type Post, posts } from '../../posts'

export const meta = { layout: ArticleLayout }

export default function PostPage({ ctx, post }: PageProps & { post: Post }): ComponentChildren {
  const paragraphs = post.body.split('\n\n')
  return (
    <>
      <Title>{post.title}</Title>
      <HeadMeta name="description" content={paragraphs[0] ?? ''} />
      <Day date={post.publishedOn} />
      {paragraphs.map((text) => (
        <p>{text}</p>
      ))}
      <Fill slot="sidebar">
        <ReadingTime words={post.body.split(/\s+/).length} />
        <h2>More posts</h2>
        <ul>
          {posts
            .filter(({ id }) => id !== post.id)
            .map(({ id, title }) => (
              <li>
                <a href={ctx.url(`/blog/${id}`)}>{title}</a>
              </li>
            ))}
        </ul>
      </Fill>
    </>
  )
}
