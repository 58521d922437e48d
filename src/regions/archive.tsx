import { field, RegionForm, RegionLink, region } from 'jifty-ts'
import { PostList } from '../components/post-list'
import { posts } from '../posts'

const PER_PAGE = 2

export default region(
  { state: { q: field.text({ maxLength: 100 }), page: field.integer({ default: 1, min: 1 }) } },
  ({ state: { q, page } }) => {
    const found = posts.filter(({ title, body }) => `${title} ${body}`.toLowerCase().includes(q?.toLowerCase() ?? ''))
    return (
      <>
        <RegionForm auto class="search" role="search">
          <input
            id="search"
            type="search"
            name="q"
            value={q ?? ''}
            aria-label="Search posts"
            placeholder="Search posts"
          />
          <button type="submit">Search</button>
        </RegionForm>
        {found.length === 0 && <p role="status">No post mentions “{q}”.</p>}
        <PostList posts={found.slice((page - 1) * PER_PAGE, page * PER_PAGE)} />
        <nav class="pager" aria-label="Pages">
          {page > 1 && (
            <RegionLink class="button secondary" state={{ page: page - 1 }} shortcut="p">
              Newer
            </RegionLink>
          )}
          {found.length > page * PER_PAGE && (
            <RegionLink class="button secondary" state={{ page: page + 1 }} shortcut="n">
              Older
            </RegionLink>
          )}
        </nav>
      </>
    )
  },
)
