import { type ErrorPageProps, Link, Title } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export default function ErrorPage({ status, message }: ErrorPageProps): ComponentChildren {
  return (
    <>
      <Title>Error {status}</Title>
      <p>{message}</p>
      <Link href="/">Go to the home page</Link>
    </>
  )
}
