import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Choose a new password' }

export default async function ResetLostPassword({ ctx }: PageProps): Promise<ComponentChildren> {
  if (await ctx.letMe.peek('reset_lost_password'))
    return <Form action="ResetLostPassword" return="/" submit="Set password" />
  ctx.status = 410
  return (
    <p>
      {ctx.t.rich('This link has expired or has already been used. <link>Get a new one</link>.', {
        link: (text) => <Link href="/passwordreminder">{text}</Link>,
      })}
    </p>
  )
}
