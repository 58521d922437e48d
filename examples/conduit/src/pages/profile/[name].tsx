import { type PageProps, Title } from 'jifty-ts'
import { Feed } from '../../components/feed'
import { Picture } from '../../components/parts'
import { personNamed } from '../../queries'
import FollowButton from '../../regions/follow'
import { profileUrl } from '../../routes'

export default async function Profile({ ctx, params: { name } }: PageProps<{ name: string }>) {
  const [person, showsFavorites] = [await personNamed(ctx, name), ctx.get('feed') === 'favorites']
  ctx.pageNavigation.add('Articles', profileUrl(person), { active: !showsFavorites })
  ctx.pageNavigation.add('Favourites', `${profileUrl(person)}?feed=favorites`, { active: showsFavorites })
  return (
    <>
      <Title>{name}</Title>
      <div class="row">
        <Picture of={person} size={96} />
        <p>{person.bio}</p>
        <FollowButton id={person.id} />
      </div>
      {showsFavorites ? <Feed favorited={name} /> : <Feed author={name} />}
    </>
  )
}
