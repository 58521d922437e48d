import { job, notification, superuser } from 'jifty-ts'
import { Article } from '../models/article'
import { User } from '../models/user'
import { feed } from '../queries'
import { articleUrl } from '../routes'

const ReportMail = notification<{ count: number }>('Report', {
  subject: (_props, { t }) => t('Your Conduit report'),
  body: ({ count }, { t }) => (
    <p>{t('You have written {count, plural, one {# article} other {# articles}}.', { count })}</p>
  ),
})

const DigestMail = notification<{ articles: Array<{ title: string; slug: string }> }>('Digest', {
  subject: ({ articles }, { t }) => t('{count} new on Conduit', { count: articles.length }),
  body: ({ articles }) =>
    articles.map(({ title, slug }) => (
      <p>
        <a href={articleUrl({ slug })}>{title}</a>
      </p>
    )),
})

export const Report = job('Report', {
  asUser: true,
  async run(_args, { user, mail }) {
    const count = await Article.as(user).where({ author: user.id }).count()
    if (user.account) await mail(ReportMail, user.account.email, { count })
  },
})

export const Digest = job('Digest', {
  every: '0 3 * * *',
  async run(_args, { mail }) {
    const isFresh = { createdAt: { gt: new Date(Date.now() - 86_400_000) } }
    // Only a superuser reads everyone's address. The articles are those that each may read.
    for await (const { id, email } of User.as(superuser)) {
      const articles = await feed({ id }, { isFollowed: true }).where(isFresh).limit(10).all()
      if (articles.length > 0) await mail(DigestMail, email, { articles })
    }
  },
})
