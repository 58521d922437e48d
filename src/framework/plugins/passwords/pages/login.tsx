import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Sign in' }

export default function Login({ ctx }: PageProps): ComponentChildren {
  // The sign-on plugin sets this.
  const providers = ctx.get<Array<{ label: string; path: string }>>('signOnProviders')
  return (
    <>
      {Array.isArray(providers) && (
        <p class="providers">
          {providers.map(({ label, path }) => (
            <Link href={path} class="button secondary">
              {ctx.t('Sign in with {provider}', { provider: label })}
            </Link>
          ))}
        </p>
      )}
      {ctx.api.isVisible('Login') && <Form action="Login" return="/" submit="Sign in" />}
      {ctx.api.isVisible('Signup') && (
        <p>{ctx.t.rich('New here? <link>Sign up</link>', { link: (text) => <Link href="/signup">{text}</Link> })}</p>
      )}
      {ctx.api.isVisible('SendPasswordReminder') && (
        <p>
          <Link href="/passwordreminder">{ctx.t('Lost your password?')}</Link> ·{' '}
          <Link href="/resend_confirmation">{ctx.t('No confirmation mail?')}</Link>
        </p>
      )}
    </>
  )
}
