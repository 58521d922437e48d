import { action, type Context, field } from 'jifty-ts'
import { Report } from '../jobs/mail'
import { Article, Favorite, Tagging } from '../models/article'
import { Follow } from '../models/user'

const authorize = (ctx: Context) => ctx.user.id !== undefined || ctx.tangent('/login')
const toggle = { id: field.integer({ required: true }), on: field.boolean({ default: false }) }
const tags = field.text({
  hint: 'Separate them with commas.',
  maxLength: 400,
  validate: (text) => text.split(',').every((tag) => tag.trim().length <= 40) || 'A tag has up to 40 characters.',
})

async function setTags({ user }: Context, article: number, text: string | null | undefined) {
  if (text === undefined) return
  const names = new Set(text?.split(',').flatMap((tag) => tag.trim().toLowerCase() || []))
  await Tagging.as(user).where({ article }).deleteAll()
  await Tagging.as(user).createAll([...names].map((tag) => ({ article, tag })))
}

export const CreateArticle = Article.Create.extend({
  fields: { tags },
  authorize,
  async run({ tags, ...values }, ctx) {
    const { id, slug } = await Article.as(ctx.user).create(values)
    await setTags(ctx, id, tags)
    return { message: 'Saved.', content: { id, slug } }
  },
})

export const UpdateArticle = Article.Update.extend({
  fields: { tags },
  authorize,
  async run({ tags, ...values }, ctx, original) {
    const result = await original(values)
    await setTags(ctx, values.id, tags)
    return result
  },
})

export const SetFavorite = action('SetFavorite', {
  fields: toggle,
  authorize,
  async run({ id: article, on }, { user }) {
    const key = { article, user: user.id }
    await (on ? Favorite.as(user).upsert(key) : Favorite.as(user).where(key).deleteAll())
  },
})

export const SetFollow = action('SetFollow', {
  fields: toggle,
  authorize,
  async run({ id: followed, on }, { user }) {
    const key = { followed, follower: user.id }
    await (on ? Follow.as(user).upsert(key) : Follow.as(user).where(key).deleteAll())
  },
})

export const RequestReport = action('RequestReport', {
  authorize,
  async run(_args, ctx) {
    await ctx.enqueue(Report)
    return { message: 'Your report is on its way.' }
  },
})
