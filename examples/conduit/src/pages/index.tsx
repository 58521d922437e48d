import { type PageProps, Title } from 'jifty-ts'
import { Feed } from '../components/feed'
import { Tags } from '../components/parts'
import { popularTags } from '../queries'

export default async function Home({ ctx }: PageProps) {
  const [tag, isFollowed] = [ctx.get('tag'), ctx.get('feed') === 'following']
  if (isFollowed && !ctx.user.id) ctx.tangent('/login')
  if (ctx.user.id) ctx.pageNavigation.add('Your feed', '/?feed=following', { active: isFollowed })
  ctx.pageNavigation.add('Global feed', '/', { active: !isFollowed && !tag })
  return (
    <div class="columns">
      <Title>{tag ? `#${tag}` : ctx.t(isFollowed ? 'Your feed' : 'Global feed')}</Title>
      <Feed tag={tag} isFollowed={isFollowed} />
      <aside>
        <h2>{ctx.t('Popular tags')}</h2>
        <Tags tags={await popularTags(ctx.user)} />
      </aside>
    </div>
  )
}
