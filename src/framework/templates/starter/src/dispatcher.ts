import { dispatcher, on } from 'jifty-ts'
import { Note } from './models/note'
import NotePage from './pages/_note'

export default dispatcher(
  on('/notes/#', async (ctx, id) => {
    const note = (await Note.as(ctx.user).get(id)) ?? ctx.abort(404)
    ctx.show(NotePage, { note })
  }),
)
