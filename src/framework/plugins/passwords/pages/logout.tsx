import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Sign out' }

export default function Logout({ ctx }: PageProps): ComponentChildren {
  if (!ctx.user.id) return <p>You are not signed in.</p>
  return (
    <>
      <p>
        You are signed in as {ctx.user.name}. <Link href="/change_password">Change your password</Link>
      </p>
      <Form action="Logout" redirect="/" submit="Sign out" />
    </>
  )
}
