import { Form } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Lost password' }

export default function PasswordReminder(): ComponentChildren {
  return <Form action="SendPasswordReminder" submit="Send me a link" />
}
