import { Form, HeadMeta, Link, type PageProps, raw, Submit, Title } from 'jifty-ts'
import { micromark } from 'micromark'
import { Byline, Tags } from '../../components/parts'
import { Article } from '../../models/article'
import { articleAt } from '../../queries'
import Comments from '../../regions/comments'
import FavoriteButton from '../../regions/favorite'
import FollowButton from '../../regions/follow'
import { editorUrl } from '../../routes'

export default async function ArticlePage({ ctx, params }: PageProps<{ slug: string }>) {
  const article = await articleAt(ctx, params.slug)
  return (
    <>
      <Title>{article.title}</Title>
      <HeadMeta name="description" content={article.description} />
      <div class="row">
        <Byline {...article} />
        {article.draft && <b class="tag">{ctx.t('Draft')}</b>}
        {article.author && <FollowButton id={article.author.id} />}
        <FavoriteButton id={article.id} />
        {(await Article.as(ctx.user).can('update', article)) && (
          <Form action={Article.Delete} record={article} redirect="/" class="row">
            <Link href={editorUrl(article)}>{ctx.t('Edit article')}</Link>
            <Submit class="danger" confirm="Delete this article?">
              {ctx.t('Delete')}
            </Submit>
          </Form>
        )}
      </div>
      {/* micromark escapes HTML, and drops links to scripts. */}
      {raw(micromark(article.body))}
      <Tags tags={article.taggings} />
      <Comments article={article.id} />
    </>
  )
}
