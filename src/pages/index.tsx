import type { PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { PostList } from '../components/post-list'
import Sample from '../components/sample.md'
import { Post } from '../models/post'
import './index.css'

export default async function Home({ ctx }: PageProps): Promise<ComponentChildren> {
  const posts = await Post.as(ctx.user).latest().limit(3).all()
  return (
    <>
      <section class="hero">
        <div>
          <h1>{ctx.t('Declare it once, on the server.')}</h1>
          <p>
            {ctx.t(
              'This small blog is built with jifty-ts. Its pages are TSX files, its layout is a class, and all of it works without JavaScript. Save this file to add a page.',
            )}
          </p>
        </div>
        <Sample />
      </section>
      <h2>{ctx.t('Latest posts')}</h2>
      <PostList posts={posts} />
    </>
  )
}
