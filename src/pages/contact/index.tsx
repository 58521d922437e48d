import { Field, Form, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { ChooseDesk, SendMessage } from '../../actions/contact'

export const meta = { title: 'Contact' }

export default function Contact({ ctx }: PageProps): ComponentChildren {
  return (
    <Form action={SendMessage}>
      <Field name="name" />
      <Field name="email" hint="Only used to answer you." />
      <Field name="message" />
      <Field name="desk" />
      <Submit>{ctx.t('Send to the editor')}</Submit>
      {/* The message waits while the next page is answered, and is sent when that page returns. */}
      <Submit class="secondary" tangent="/contact/desk" results={{ desk: { argument: ChooseDesk } }}>
        {ctx.t('Send to someone else…')}
      </Submit>
    </Form>
  )
}
