import { type ErrorPageProps, Link, Title } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export default function ErrorPage({ ctx: { t }, status, message }: ErrorPageProps): ComponentChildren {
  return (
    <>
      <Title>{t('Error {status}', { status })}</Title>
      <p>{message}</p>
      <Link href="/">{t('Go to the home page')}</Link>
    </>
  )
}
