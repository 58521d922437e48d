import { Field, Form, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Change address' }

export default function ChangeEmail({ ctx }: PageProps): ComponentChildren {
  return (
    <Form action="ChangeEmail">
      <Field
        name="email"
        label="New address"
        hint={ctx.t('At present it is {email}.', { email: String(ctx.user.account?.email) })}
      />
      <Field name="current" />
      <Submit>{ctx.t('Send confirmation')}</Submit>
    </Form>
  )
}
