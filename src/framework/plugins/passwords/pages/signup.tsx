import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Sign up' }

export default function Signup({ ctx }: PageProps): ComponentChildren {
  return (
    <>
      <Form action="Signup" submit="Sign up" />
      <p>
        {ctx.t.rich('Already have an account? <link>Sign in</link>', {
          link: (text) => <Link href="/login">{text}</Link>,
        })}
      </p>
    </>
  )
}
