import { anonymous, type PageProps } from 'jifty-ts'
import { Article } from '../models/article'
import { articleUrl } from '../routes'

declare module 'preact' {
  namespace JSX {
    interface IntrinsicElements extends Record<'urlset' | 'url' | 'loc' | 'lastmod', Record<string, unknown>> {}
  }
}

export default async ({ ctx }: PageProps) => (
  <urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
    {(await Article.as(anonymous).orderBy('id', 'desc').limit(50_000).all()).map((article) => (
      <url>
        <loc>{ctx.fullUrl(articleUrl(article))}</loc>
        <lastmod>{article.updatedAt.toISOString()}</lastmod>
      </url>
    ))}
  </urlset>
)
