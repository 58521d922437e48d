import type { ComponentChildren } from 'preact'
import { nameOfStatus } from '../http/statuses.js'
import { Title } from './head.js'
import type { ErrorPageProps } from './page.js'

const WORDING: Record<number, [title: string, advice: string]> = {
  403: [/* t */ 'Not allowed', /* t */ 'You do not have permission to see this page.'],
  404: [/* t */ 'Page not found', /* t */ 'There is nothing at this address.'],
  500: [
    /* t */ 'Something went wrong',
    /* t */ 'The problem is on our side, and it has been logged. Please try again later.',
  ],
  503: [/* t */ 'Not available just now', /* t */ 'Try again in a moment.'],
}

export function StockErrorPage({ ctx, status, message, requestId }: ErrorPageProps): ComponentChildren {
  const { t } = ctx
  const standard = nameOfStatus(status)
  const [title, advice] = WORDING[status] ?? [standard, /* t */ 'This request could not be answered.']
  return (
    <>
      <Title>{t(title)}</Title>
      <p>{message === t(standard) ? t(advice) : message}</p>
      {status >= 500 && (
        <p>
          <small>{t('Reference: {id}', { id: requestId })}</small>
        </p>
      )}
      <p>
        <a href={ctx.url('/')}>{t('Go to the home page')}</a>
      </p>
    </>
  )
}
