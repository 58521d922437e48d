import { before, dispatcher, on } from 'jifty-ts'
import { feed } from 'jifty-ts/plugins/feeds'
import { Post } from './models/post'

export default dispatcher(
  before('/blog/new', (ctx) => ctx.user.id || ctx.tangent('/login')),
  on('/about', (ctx) => ctx.language === 'de' && ctx.show('/_de/about')),
  on('/posts', (ctx) => ctx.redirect('/blog', 301)),
  feed('/feed', {
    title: 'Field Notes',
    url: '/blog',
    records: (ctx) => Post.as(ctx.user).latest().where({ draft: false }),
    entry: (post) => ({ title: post.title, url: `/blog/${post.id}`, date: post.createdOn, summary: post.body }),
  }),
)
