import { Link, useCtx } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import type { PostRecord } from '../models/post'
import { Day } from './day'

export function PostList({ posts }: { posts: readonly PostRecord[] }): ComponentChildren {
  const { t } = useCtx()
  return (
    <ul class="posts">
      {posts.map((post) => (
        <li id={`post-${post.id}`}>
          <small>
            <Day date={post.createdOn} />
            {post.draft && ` · ${t('Draft')}`}
          </small>
          <Link href={`/blog/${post.id}`}>{post.title}</Link>
          <p>{post.body.split('\n')[0]}</p>
        </li>
      ))}
    </ul>
  )
}
