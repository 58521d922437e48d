import { Form } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Resend confirmation' }

export default function ResendConfirmation(): ComponentChildren {
  return <Form action="ResendConfirmation" submit="Send a new link" />
}
