import { Form, Link, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Ways to sign in' }

/** The plugin's rule sets this. */
interface State {
  providers: Array<{ label: string; path: string }>
  problem?: string
  /** A visitor whom a provider has vouched for, and who has a form to send. */
  arrival?: { label: string; email?: string; name?: string }
}

async function Connections({ ctx }: PageProps): Promise<ComponentChildren> {
  const connections = await ctx.model('JiftySignOn').as(ctx.user).all()
  return connections.map(({ id, label, email }) => (
    <Form key={id} action="DisconnectSignOn" bind={{ id }}>
      <Submit
        class="danger"
        confirm={
          connections.length === 1
            ? 'You will need a password, or this address there, to sign in again. Go on?'
            : undefined
        }
      >
        {ctx.t('Disconnect {provider}', { provider: `${label}${email ? ` (${email})` : ''}` })}
      </Submit>
    </Form>
  ))
}

export default function SignOn({ ctx }: PageProps): ComponentChildren {
  const { providers, problem, arrival } = ctx.get<State>('signOn') as State
  const isSignedIn = ctx.user.account !== undefined
  if (arrival && !problem && !isSignedIn)
    return (
      <>
        <p>
          {ctx.t('{provider} knows you as {email}. Fill this in to make your account.', {
            provider: arrival.label,
            email: arrival.email,
          })}
        </p>
        <Form action="FinishSignOn" values={{ name: arrival.name }} return="/" submit="Sign up" />
      </>
    )
  return (
    <>
      {problem && (
        <p class="notice error" role="alert">
          {ctx.t(problem)}
        </p>
      )}
      {arrival && isSignedIn && (
        <Form
          action="ConnectSignOn"
          submit={ctx.t('Let {account} at {provider} sign in as you', {
            account: arrival.email ?? arrival.name ?? ctx.t('that account'),
            provider: arrival.label,
          })}
        />
      )}
      {isSignedIn && <Connections ctx={ctx} />}
      <p class="providers">
        {providers.map(({ label, path }) => (
          <Link href={path} class="button secondary">
            {ctx.t(isSignedIn ? 'Connect {provider}' : 'Sign in with {provider}', { provider: label })}
          </Link>
        ))}
      </p>
      {!isSignedIn && <Link href="/login">{ctx.t('All the ways to sign in')}</Link>}
    </>
  )
}
