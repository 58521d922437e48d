import { Field, Form, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Change address' }

export default function ChangeEmail({ ctx }: PageProps): ComponentChildren {
  return (
    <Form action="ChangeEmail">
      <Field name="email" label="New address" hint={`At present it is ${ctx.user.account?.email}.`} />
      <Field name="current" />
      <Submit>Send confirmation</Submit>
    </Form>
  )
}
