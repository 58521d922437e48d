import { useCtx } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import type { Post } from '../posts'
import { Day } from './day'

export function PostList({ posts }: { posts: readonly Post[] }): ComponentChildren {
  const ctx = useCtx()
  return (
    <ul class="posts">
      {posts.map((post) => (
        <li>
          <Day date={post.publishedOn} />
          <a href={ctx.url(`/blog/${post.id}`)}>{post.title}</a>
          <p>{post.body.split('\n')[0]}</p>
        </li>
      ))}
    </ul>
  )
}
