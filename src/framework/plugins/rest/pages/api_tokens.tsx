import { Form, Link, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'API tokens' }

export default async function ApiTokens({ ctx }: PageProps): Promise<ComponentChildren> {
  const tokens = await ctx.model('ApiToken').as(ctx.user).where({ owner: ctx.user.id }).all()
  const issued = ctx.result<{ token: string }>('IssueApiToken')?.content.token
  return (
    <>
      <p>
        {ctx.t.rich(
          'A token lets a program use <link>the API</link> as you. Changing your password revokes them all.',
          { link: (text) => <Link href="/=/openapi.json">{text}</Link> },
        )}
      </p>
      {issued && (
        <p class="notice" role="status">
          {ctx.t.rich('Copy it now, because it is not shown again: {token}', { token: <code>{issued}</code> })}
        </p>
      )}
      <Form action="IssueApiToken" submit="Make a token" />
      {tokens.length > 0 && <h2>{ctx.t('Your tokens')}</h2>}
      {tokens.map(({ id, name }) => (
        <Form action="DeleteApiToken" bind={{ id }}>
          <Submit class="danger" confirm="Programs that use this token will stop working.">
            {ctx.t('Revoke {name}', { name: String(name) })}
          </Submit>
        </Form>
      ))}
    </>
  )
}
