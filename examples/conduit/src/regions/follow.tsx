import { Form, field, region, Submit } from 'jifty-ts'
import { SetFollow } from '../actions/all'
import { people } from '../queries'

export default region({ props: { id: field.integer({ required: true }) } }, async ({ ctx, props: { id } }) => {
  const { name, followsCount } = (await people(ctx.user).get(id)) ?? ctx.abort(404)
  return (
    id !== ctx.user.id && (
      <Form action={SetFollow} bind={{ id, on: !followsCount }}>
        <Submit class="secondary">{ctx.t(followsCount ? 'Unfollow {name}' : 'Follow {name}', { name })}</Submit>
      </Form>
    )
  )
})
