import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Sign in' }

export default function Login({ ctx }: PageProps): ComponentChildren {
  return (
    <>
      <Form action="Login" return="/" submit="Sign in" />
      {ctx.api.isVisible('Signup') && (
        <p>
          New here? <Link href="/signup">Sign up</Link>
        </p>
      )}
      <p>
        <Link href="/passwordreminder">Lost your password?</Link> ·{' '}
        <Link href="/resend_confirmation">No confirmation mail?</Link>
      </p>
    </>
  )
}
