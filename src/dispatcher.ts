import { before, dispatcher, on, under } from 'jifty-ts'
import { feed } from 'jifty-ts/plugins/feeds'
import { Post } from './models/post'
import PostPage from './pages/blog/_post'

export default dispatcher(
  under('/blog', [
    before('new', (ctx) => ctx.user.id || ctx.tangent('/login')),
    on('#', async (ctx, id) => {
      const post = await Post.as(ctx.user).get(id)
      if (post) ctx.show(PostPage, { post })
    }),
  ]),
  on('/posts', (ctx) => ctx.redirect('/blog', 301)),
  feed('/feed', {
    title: 'Field Notes',
    url: '/blog',
    records: (ctx) => Post.as(ctx.user).latest().where({ draft: false }),
    entry: (post) => ({ title: post.title, url: `/blog/${post.id}`, date: post.createdOn, summary: post.body }),
  }),
)
