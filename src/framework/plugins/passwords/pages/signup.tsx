import { Form, Link } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Sign up' }

export default function Signup(): ComponentChildren {
  return (
    <>
      <Form action="Signup" submit="Sign up" />
      <p>
        Already have an account? <Link href="/login">Sign in</Link>
      </p>
    </>
  )
}
