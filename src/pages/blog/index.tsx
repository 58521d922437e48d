import type { PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import Archive from '../../regions/archive'

export const meta = { title: 'Blog' }

export default function Blog({ ctx }: PageProps): ComponentChildren {
  ctx.pageNavigation.add('Write a post', '/blog/new')
  ctx.pageNavigation.add('Atom', '/feed/atom')
  ctx.pageNavigation.add('RSS', '/feed/rss')
  return <Archive />
}
