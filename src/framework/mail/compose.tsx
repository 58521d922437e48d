import type { ComponentChildren } from 'preact'
import { render } from '../html/render.js'
import { asText, withFullUrls } from './body.js'
import type { Envelope } from './envelope.js'
import type { MailLayoutProps, Notification } from './notification.js'

export interface Message extends Envelope {
  subject: string
  html: string
  text: string
}

/** A mail in the outbox. `to` lists its addresses, with commas between them. */
export interface Mail
  extends Partial<Omit<Message, 'to' | 'subject' | 'html' | 'text'>>,
    Pick<Message, 'subject' | 'html' | 'text'> {
  to: string
}

export type MailLayout = (props: MailLayoutProps) => ComponentChildren

export function StockMailLayout({ siteName, children }: MailLayoutProps): ComponentChildren {
  return (
    <body style={{ font: '16px/1.5 system-ui, sans-serif', maxWidth: 560, margin: '24px auto', padding: '0 16px' }}>
      {children}
      <p style={{ color: '#5a616d' }}>{siteName}</p>
    </body>
  )
}

export async function compose(
  { template }: Notification<object>,
  props: object,
  { siteName, Layout, home }: { siteName: string; Layout: MailLayout; home: URL },
): Promise<Pick<Message, 'subject' | 'html' | 'text'>> {
  const subject = template.subject(props).replace(/\s+/g, ' ')
  const Body = template.body
  const rendered = await render(
    <Layout siteName={siteName} subject={subject}>
      <Body {...props} />
    </Layout>,
  )
  const html = await withFullUrls(rendered.html, home)
  return { subject, text: template.text?.(props) ?? (await asText(html)), html: `<!doctype html>${html}` }
}
