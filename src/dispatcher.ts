import { dispatcher, on, under } from 'jifty-ts'
import PostPage from './pages/blog/_post'
import { posts } from './posts'

export default dispatcher(
  under('/blog', [
    on('#', (ctx, id) => {
      const post = posts.find((candidate) => candidate.id === Number(id))
      if (post) ctx.show(PostPage, { post })
    }),
  ]),
  on('/posts', (ctx) => ctx.redirect('/blog', 301)),
)
