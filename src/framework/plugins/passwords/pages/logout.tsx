import { Form, Link, type PageProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const meta = { title: 'Sign out' }

const LINKS = [
  ['ChangePassword', '/change_password', /* t */ 'Change your password'],
  ['ChangeEmail', '/change_email', /* t */ 'Change your address'],
  ['ConnectSignOn', '/sign_on', /* t */ 'Other ways to sign in'],
] as const

export default function Logout({ ctx }: PageProps): ComponentChildren {
  if (!ctx.user.id) return <p>{ctx.t('You are not signed in.')}</p>
  return (
    <>
      <p>{ctx.t('You are signed in as {name}.', { name: ctx.user.name })}</p>
      <ul>
        {LINKS.filter(([action]) => ctx.api.isVisible(action)).map(([, path, label]) => (
          <li>
            <Link href={path}>{ctx.t(label)}</Link>
          </li>
        ))}
      </ul>
      <Form action="Logout" redirect="/" submit="Sign out" />
    </>
  )
}
