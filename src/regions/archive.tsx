import { field, RegionForm, RegionLink, region } from 'jifty-ts'
import { PostList } from '../components/post-list'
import { Post } from '../models/post'

const PER_PAGE = 4

export default region(
  { live: true, state: { q: field.text({ maxLength: 100 }), page: field.integer({ default: 1, min: 1 }) } },
  async ({ ctx, state: { q, page } }) => {
    const posts = Post.as(ctx.user).latest()
    const { records, hasNext } = await (q ? posts.search(q, ['title', 'body']) : posts).page(page, PER_PAGE)
    return (
      <>
        <RegionForm auto class="search" role="search">
          <input
            id="search"
            type="search"
            name="q"
            value={q ?? ''}
            aria-label={ctx.t('Search posts')}
            placeholder={ctx.t('Search posts')}
          />
          <button type="submit">{ctx.t('Search')}</button>
        </RegionForm>
        {records.length === 0 && <p role="status">{ctx.t('No posts found.')}</p>}
        <PostList posts={records} />
        <nav class="pager" aria-label={ctx.t('Pages')}>
          {page > 1 && (
            <RegionLink class="button secondary" state={{ page: page - 1 }} shortcut="p">
              {ctx.t('Newer')}
            </RegionLink>
          )}
          {hasNext && (
            <RegionLink class="button secondary" state={{ page: page + 1 }} shortcut="n">
              {ctx.t('Older')}
            </RegionLink>
          )}
        </nav>
      </>
    )
  },
)
