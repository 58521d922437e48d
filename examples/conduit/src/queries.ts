import type { Context, CurrentUser } from 'jifty-ts'
import { Article, Comment, Tagging } from './models/article'
import { User } from './models/user'

export interface Selection {
  tag?: string
  author?: string
  favorited?: string
  isFollowed?: boolean
}

/** `followsCount` is 1 for someone whom the user follows, and `fansCount` for an article that they like. */
export const people = (user: CurrentUser) => User.as(user).withCount('follows', { follower: user.id })
export const liked = (user: CurrentUser) => Article.as(user).withCount('favorites').withCount('fans', { id: user.id })

export const articles = (user: CurrentUser) =>
  liked(user)
    .with('author', (authors) => authors.withCount('follows', { follower: user.id }))
    .with('taggings', (taggings) => taggings.orderBy('tag'))

export const commentsOn = (user: CurrentUser, article: number) =>
  Comment.as(user)
    .where({ article })
    .with('author', (authors) => authors.withCount('follows', { follower: user.id }))

export const feed = (user: CurrentUser, { tag, author, favorited, isFollowed }: Selection) =>
  articles(user)
    .where(tag ? { taggings: { some: { tag } } } : {})
    .where(author ? { author: { is: { name: author } } } : {})
    .where(favorited ? { fans: { some: { name: favorited } } } : {})
    .where(isFollowed ? { author: { is: { follows: { some: { follower: user.id } } } } } : {})
    .orderBy('createdAt', 'desc')

export const articleAt = async (ctx: Context, slug: string) =>
  (await articles(ctx.user).where({ slug }).first()) ?? ctx.abort(404)

export const personNamed = async (ctx: Context, name: string) =>
  (await people(ctx.user).where({ name }).first()) ?? ctx.abort(404)

export async function popularTags(user: CurrentUser) {
  const counts = await Tagging.as(user).groupBy('tag').count()
  return counts.sort((a, b) => b.count - a.count).slice(0, 20)
}

export type FullArticle = Awaited<ReturnType<typeof articleAt>>
export type Person = Awaited<ReturnType<typeof personNamed>>

export const pictureOf = (person: Person | null) => person?.avatar?.thumbnails.small ?? person?.image ?? null
