import { action, type CurrentUser, Form, field, type PageProps, region } from 'jifty-ts'
import 'jifty-ts/plugins/users'

declare module 'jifty-ts' {
  interface CurrentUser {
    team?: string
  }
}

export const teamOf = ({ ctx }: PageProps): string | undefined => ctx.user.team
export const accountOf = ({ ctx }: PageProps) => ctx.user.account?.email
// @ts-expect-error a user has only what was declared
export const rankOf = (user: CurrentUser) => user.rank

// @ts-expect-error an action must say who may run it
export const Open = action('Open', { run() {} })

const Rate = action('Rate', {
  fields: { stars: field.integer({ required: true }), note: field.text() },
  authorize: () => true,
  // @ts-expect-error a field that is not required can be blank
  run: ({ stars, note }) => ({ message: stars.toFixed() + note.trim() }),
})
// @ts-expect-error a bound value has its field's type
export const form = <Form action={Rate} bind={{ stars: 'five' }} />

const Stars = region({ props: { id: field.integer({ required: true }) } }, ({ props }) => props.id.toFixed())
// @ts-expect-error a required prop is missing
export const stars = <Stars />
