import { Form, field, region, Submit } from 'jifty-ts'
import { SetFavorite } from '../actions/all'
import { liked } from '../queries'

// In a list, all these regions' reads are one query.
export default region({ props: { id: field.integer({ required: true }) } }, async ({ ctx, props: { id } }) => {
  const { favoritesCount, fansCount } = (await liked(ctx.user).get(id)) ?? ctx.abort(404)
  const label = ctx.t(fansCount ? 'Unfavourite' : 'Favourite')
  return (
    <Form action={SetFavorite} bind={{ id, on: !fansCount }}>
      <Submit class={fansCount ? undefined : 'secondary'} aria-label={`${label}: ♥ ${favoritesCount}`}>
        ♥ {favoritesCount}
      </Submit>
    </Form>
  )
})
