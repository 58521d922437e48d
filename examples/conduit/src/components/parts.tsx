import { Link, useCtx } from 'jifty-ts'
import { type Person, pictureOf } from '../queries'
import { profileUrl } from '../routes'

export function Picture({ of, size }: { of: Person | null; size: number }) {
  const picture = pictureOf(of)
  return picture && <img src={picture} alt="" width={size} height={size} />
}

export const Byline = ({ author, createdAt }: { author: Person | null; createdAt: Date }) => (
  <>
    <Picture of={author} size={32} />
    {author && <Link href={profileUrl(author)}>{author.name}</Link>}
    <time dateTime={createdAt.toISOString()}>{useCtx().format.date(createdAt)}</time>
  </>
)

export const Tags = ({ tags }: { tags: Array<{ tag: string }> }) => (
  <p class="row">
    {tags.map(({ tag }) => (
      <Link class="tag" href="/" query={{ tag }}>
        {tag}
      </Link>
    ))}
  </p>
)
