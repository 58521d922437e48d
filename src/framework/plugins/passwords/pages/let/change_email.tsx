import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Confirm your new address' }

export default async function ConfirmNewEmail({ ctx }: PageProps): Promise<ComponentChildren> {
  const ticket = await ctx.letMe.peek<{ email: string }>('change_email')
  if (ticket)
    return <Form action="ConfirmNewEmail" redirect="/" submit={ctx.t('Use {email}', { email: ticket.email })} />
  ctx.status = 410
  return (
    <p>
      {ctx.t.rich('This link has expired or has already been used. <link>Get a new one</link>.', {
        link: (text) => <Link href="/change_email">{text}</Link>,
      })}
    </p>
  )
}
