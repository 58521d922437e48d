import { before, csvRow, dispatcher, GET, on } from 'jifty-ts'
import api from './api'
import { Article } from './models/article'
import Editor from './pages/editor'
import { articleAt } from './queries'
import { editorUrl } from './routes'

export default dispatcher(
  api,
  before(['/editor', '/settings', '/invoices', '/export'], (ctx) => ctx.user.id ?? ctx.tangent('/login')),
  on(editorUrl, async (ctx, { slug }) => {
    const article = await articleAt(ctx, slug)
    return (await Article.as(ctx.user).can('update', article)) ? ctx.show(Editor, { article }) : ctx.abort(403)
  }),
  on(GET('/export/articles.csv'), (ctx) => {
    async function* rows() {
      yield csvRow(['slug', 'title', 'created'])
      for await (const { slug, title, createdAt } of Article.as(ctx.user).where({ author: ctx.user.id }))
        yield csvRow([slug, title, createdAt])
    }
    ctx.res.attachment('articles.csv')
    ctx.stream(rows, { type: 'csv' })
  }),
)
