import { Field, Form, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Change password' }

export default function ChangePassword({ ctx }: PageProps): ComponentChildren {
  return (
    <Form action="ChangePassword">
      <Field name="current" />
      <Field name="password" label="New password" />
      <Submit>{ctx.t('Change password')}</Submit>
    </Form>
  )
}
