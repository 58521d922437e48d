// The RealWorld API. The models' rules and the actions decide what is allowed, as they do for the pages.
import { type Context, DELETE, GET, on, POST, PUT, under } from 'jifty-ts'
import { changeLogin, checkLogin, signUp } from 'jifty-ts/plugins/passwords'
import { tokenFor } from 'jifty-ts/plugins/users'
import { CreateArticle, SetFavorite, SetFollow, UpdateArticle } from './actions/all'
import { Article, Comment } from './models/article'
import { User } from './models/user'
import {
  articleAt,
  commentsOn,
  type FullArticle,
  feed,
  type Person,
  personNamed,
  pictureOf,
  popularTags,
  type Selection,
} from './queries'

const bodyOf = async (ctx: Context, key: string) => Object(Object(await ctx.readJson())[key])
const noContent = (ctx: Context) => ctx.text('', { status: 204 })

function profileOf(ctx: Context, person: Person | null) {
  const image = pictureOf(person)
  return {
    username: person?.name,
    bio: person?.bio,
    image: image && ctx.fullUrl(image),
    following: person?.followsCount === 1,
  }
}

function summaryOf(ctx: Context, article: FullArticle) {
  const { slug, title, description, draft, createdAt, updatedAt, favoritesCount, fansCount, taggings } = article
  const [tagList, author] = [taggings.map(({ tag }) => tag), profileOf(ctx, article.author)]
  return {
    slug,
    title,
    description,
    draft,
    tagList,
    createdAt,
    updatedAt,
    favorited: fansCount > 0,
    favoritesCount,
    author,
  }
}

async function sendUser(ctx: Context, user = ctx.user, status = 200) {
  const { email, name, bio, image } = (await User.as(user).get(user.id)) ?? ctx.abort(401)
  ctx.json({ user: { email, username: name, bio, image, token: await tokenFor(ctx, user.id) } }, { status })
}

const sendProfile = async (ctx: Context, name: string) =>
  ctx.json({ profile: profileOf(ctx, await personNamed(ctx, name)) })

async function sendArticle(ctx: Context, slug: string) {
  const article = await articleAt(ctx, slug)
  ctx.json({ article: { ...summaryOf(ctx, article), body: article.body } })
}

async function sendFeed(ctx: Context, selection: Selection) {
  const number = (name: string) => Number(ctx.get(name)?.match(/^\d{1,9}$/)?.[0] ?? (name === 'limit' ? 20 : 0))
  const all = feed(ctx.user, selection)
  const articles = await all
    .offset(number('offset'))
    .limit(Math.min(number('limit'), 100))
    .all()
  ctx.json({ articles: articles.map((article) => summaryOf(ctx, article)), articlesCount: await all.count() })
}

async function articleValues(ctx: Context) {
  const { title, description, body, draft, tagList } = await bodyOf(ctx, 'article')
  return { title, description, body, draft, tags: tagList && [tagList].flat().join() }
}

async function commentsOf(ctx: Context, article: number, filter = {}) {
  const comments = await commentsOn(ctx.user, article).where(filter).all()
  return comments.map(({ id, body, createdAt, author }) => ({
    id,
    body,
    createdAt,
    updatedAt: createdAt,
    author: profileOf(ctx, author),
  }))
}

export default under('/api', [
  on(POST('users'), async (ctx) => {
    const { username, email, password } = await bodyOf(ctx, 'user')
    await sendUser(ctx, await signUp(ctx, { name: username, email, password }), 201)
  }),
  on(POST('users/login'), async (ctx) => {
    const { email, password } = await bodyOf(ctx, 'user')
    await sendUser(
      ctx,
      (await checkLogin(ctx, email, password)) ?? ctx.abort(401, 'The address or the password is wrong.'),
    )
  }),
  on([POST('**'), PUT('**'), DELETE('**'), 'user', 'articles/feed'], (ctx) => ctx.user.id ?? ctx.abort(401)),
  on(GET('user'), (ctx) => sendUser(ctx)),
  on(PUT('user'), async (ctx) => {
    const { username, bio, image, email, password } = await bodyOf(ctx, 'user')
    await ctx.db.transaction(async () => {
      await User.as(ctx.user).update(ctx.user.id, { name: username, bio, image })
      await changeLogin(ctx, { email, password })
    })
    await sendUser(ctx)
  }),
  on(GET('profiles/*'), sendProfile),
  on([POST('profiles/*/follow'), DELETE('profiles/*/follow')], async (ctx, name) => {
    await ctx.runAction(
      SetFollow,
      { id: (await personNamed(ctx, name)).id, on: ctx.method === 'POST' },
      { orThrow: true },
    )
    await sendProfile(ctx, name)
  }),
  on(GET('tags'), async (ctx) => ctx.json({ tags: (await popularTags(ctx.user)).map(({ tag }) => tag) })),
  on(GET('articles'), (ctx) =>
    sendFeed(ctx, { tag: ctx.get('tag'), author: ctx.get('author'), favorited: ctx.get('favorited') }),
  ),
  on(GET('articles/feed'), (ctx) => sendFeed(ctx, { isFollowed: true })),
  on(GET('articles/*'), sendArticle),
  on(POST('articles'), async (ctx) => {
    const { content } = await ctx.runAction(CreateArticle, await articleValues(ctx), { orThrow: true })
    ctx.status = 201
    await sendArticle(ctx, content.slug)
  }),
  on(PUT('articles/*'), async (ctx, slug) => {
    await ctx.runAction(
      UpdateArticle,
      { ...(await articleValues(ctx)), id: (await articleAt(ctx, slug)).id },
      { orThrow: true },
    )
    await sendArticle(ctx, slug)
  }),
  on(DELETE('articles/*'), async (ctx, slug) => {
    await Article.as(ctx.user).delete((await articleAt(ctx, slug)).id)
    noContent(ctx)
  }),
  on([POST('articles/*/favorite'), DELETE('articles/*/favorite')], async (ctx, slug) => {
    await ctx.runAction(
      SetFavorite,
      { id: (await articleAt(ctx, slug)).id, on: ctx.method === 'POST' },
      { orThrow: true },
    )
    await sendArticle(ctx, slug)
  }),
  on(GET('articles/*/comments'), async (ctx, slug) =>
    ctx.json({ comments: await commentsOf(ctx, (await articleAt(ctx, slug)).id) }),
  ),
  on(POST('articles/*/comments'), async (ctx, slug) => {
    const [{ id: article }, { body }] = [await articleAt(ctx, slug), await bodyOf(ctx, 'comment')]
    const { id } = await Comment.as(ctx.user).create({ article, body })
    ctx.json({ comment: (await commentsOf(ctx, article, { id }))[0] }, { status: 201 })
  }),
  on(DELETE('articles/*/comments/#'), async (ctx, slug, id) => {
    const comment = await Comment.as(ctx.user)
      .where({ article: (await articleAt(ctx, slug)).id })
      .get(id)
    await Comment.as(ctx.user).delete(comment?.id)
    noContent(ctx)
  }),
])
