import { Field, Form, Link, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Confirm your address' }

export default async function ConfirmEmail({ ctx }: PageProps): Promise<ComponentChildren> {
  const ticket = await ctx.letMe.peek<{ stamp: string }>('confirm_email')
  if (!ticket) {
    ctx.status = 410
    return (
      <p>
        {ctx.t.rich(
          'This link has expired or has already been used. <login>Sign in</login>, or <resend>get a new link</resend>.',
          {
            login: (text) => <Link href="/login">{text}</Link>,
            resend: (text) => <Link href="/resend_confirmation">{text}</Link>,
          },
        )}
      </p>
    )
  }
  const signedUpHere = ctx.session.get('jifty:signed-up') === ticket.stamp
  return (
    <Form action="ConfirmEmail" return="/">
      {!signedUpHere && <Field name="password" />}
      <Submit>{ctx.t('Confirm')}</Submit>
    </Form>
  )
}
