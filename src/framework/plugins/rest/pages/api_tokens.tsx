import { Form, Link, type PageProps, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'API tokens' }

export default async function ApiTokens({ ctx }: PageProps): Promise<ComponentChildren> {
  const tokens = await ctx.model('ApiToken').as(ctx.user).where({ owner: ctx.user.id }).all()
  const issued = ctx.result<{ token: string }>('IssueApiToken')?.content.token
  return (
    <>
      <p>
        A token lets a program use <Link href="/=/openapi.json">the API</Link> as you. Changing your password revokes
        them all.
      </p>
      {issued && (
        <p class="notice" role="status">
          Copy it now, because it is not shown again: <code>{issued}</code>
        </p>
      )}
      <Form action="IssueApiToken" submit="Make a token" />
      {tokens.length > 0 && <h2>Your tokens</h2>}
      {tokens.map(({ id, name }) => (
        <Form action="DeleteApiToken" bind={{ id }}>
          <Submit class="danger" confirm="Programs that use this token will stop working.">
            Revoke {String(name)}
          </Submit>
        </Form>
      ))}
    </>
  )
}
