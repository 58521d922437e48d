import type { ComponentChildren } from 'preact'
import { PostList } from '../../components/post-list'
import { posts } from '../../posts'

export const meta = { title: 'Blog' }

export default function Blog(): ComponentChildren {
  return <PostList posts={posts} />
}
