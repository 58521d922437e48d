import { Link, useCtx } from 'jifty-ts'
import { feed, type Selection } from '../queries'
import FavoriteButton from '../regions/favorite'
import { articleUrl } from '../routes'
import { Byline, Tags } from './parts'

export async function Feed(selection: Selection) {
  const ctx = useCtx()
  const { t } = ctx
  const page = Number(ctx.get('page')?.match(/^[1-9]\d{0,5}$/)?.[0] ?? 1)
  const { records, hasNext } = await feed(ctx.user, selection).page(page, 10)
  const urlOf = (page: number) => ctx.url('', { tag: ctx.get('tag'), feed: ctx.get('feed'), page })
  return (
    <div>
      {records.length === 0 && <p>{t('No articles are here… yet.')}</p>}
      {records.map((article) => (
        <article key={article.id} class="card">
          <header class="row">
            <Byline {...article} />
            {article.draft && <b class="tag">{t('Draft')}</b>}
            <FavoriteButton id={article.id} />
          </header>
          <h2>
            <Link href={articleUrl(article)}>{article.title}</Link>
          </h2>
          <p>{article.description}</p>
          <Tags tags={article.taggings} />
        </article>
      ))}
      <p class="row">
        {page > 1 && <a href={urlOf(page - 1)}>{t('Previous')}</a>}
        {hasNext && <a href={urlOf(page + 1)}>{t('Next')}</a>}
      </p>
    </div>
  )
}
