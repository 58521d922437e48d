import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Confirm your new address' }

export default async function ConfirmNewEmail({ ctx }: PageProps): Promise<ComponentChildren> {
  const ticket = await ctx.letMe.peek<{ email: string }>('change_email')
  if (ticket) return <Form action="ConfirmNewEmail" redirect="/" submit={`Use ${ticket.email}`} />
  ctx.status = 410
  return (
    <p>
      This link has expired or has already been used. <Link href="/change_email">Get a new one</Link>.
    </p>
  )
}
