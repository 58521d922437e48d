import { STATUS_CODES } from 'node:http'
import type { ComponentChildren } from 'preact'
import { Title } from './head.js'
import type { ErrorPageProps } from './page.js'

const WORDING: Record<number, [title: string, advice: string]> = {
  403: ['Not allowed', 'You do not have permission to see this page.'],
  404: ['Page not found', 'There is nothing at this address.'],
  500: ['Something went wrong', 'The problem is on our side, and it has been logged. Please try again later.'],
  503: ['Not available just now', 'Try again in a moment.'],
}

export function StockErrorPage({ ctx, status, message }: ErrorPageProps): ComponentChildren {
  const standard = STATUS_CODES[status] ?? 'Error'
  const [title, advice] = WORDING[status] ?? [standard, 'This request could not be answered.']
  return (
    <>
      <Title>{title}</Title>
      <p>{message === standard ? advice : message}</p>
      <p>
        <a href={ctx.url('/')}>Go to the home page</a>
      </p>
    </>
  )
}
