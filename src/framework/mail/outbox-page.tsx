import type { ComponentChildren } from 'preact'
import { Title } from '../view/head.js'
import type { Mail } from './compose.js'

function withLinks(text: string): ComponentChildren {
  return text.split(/(https?:\/\/\S+)/).map((part, index) => (index % 2 === 1 ? <a href={part}>{part}</a> : part))
}

/** `/__jifty/outbox`, in development. */
export function renderOutbox(mails: readonly Mail[]): ComponentChildren {
  return (
    <>
      <Title>Outbox</Title>
      <p>{mails.length === 0 ? 'No mail has been sent yet.' : 'With no SMTP_URL set, mail ends up here.'}</p>
      {mails.map(({ to, subject, text }) => (
        <article>
          <h2>{subject}</h2>
          <p>To {to}</p>
          <pre style={{ overflowWrap: 'anywhere' }}>{withLinks(text)}</pre>
        </article>
      ))}
    </>
  )
}
