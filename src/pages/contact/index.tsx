import { Field, Form, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { ChooseDesk, SendMessage } from '../../actions/contact'

export const meta = { title: 'Contact' }

export default function Contact(): ComponentChildren {
  return (
    <Form action={SendMessage}>
      <Field name="name" />
      <Field name="email" hint="Only used to answer you." />
      <Field name="message" />
      <Field name="desk" />
      <Submit>Send to the editor</Submit>
      {/* The message waits while the next page is answered, and is sent when that page returns. */}
      <Submit class="secondary" tangent="/contact/desk" results={{ desk: { argument: ChooseDesk } }}>
        Send to someone else…
      </Submit>
    </Form>
  )
}
