import { Field, Form, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Change password' }

export default function ChangePassword(): ComponentChildren {
  return (
    <Form action="ChangePassword">
      <Field name="current" />
      <Field name="password" label="New password" />
      <Submit>Change password</Submit>
    </Form>
  )
}
