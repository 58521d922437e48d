import type { ComponentChildren } from 'preact'
import { render } from '../html/render.js'
import type { MailLayoutProps, Notification } from './notification.js'

export interface Mail {
  to: string
  subject: string
  html: string
  text: string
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
  to: string,
  props: object,
  siteName: string,
  Layout: MailLayout,
): Promise<Mail> {
  // A list, or a line break, would send the mail to someone else too.
  if (!/^[^\s@,;<>"]+@[^\s@,;<>"]+$/.test(to))
    throw new Error(`Mail goes to one plain address at a time, which ${JSON.stringify(to)} is not.`)
  const subject = template.subject(props).replace(/\s+/g, ' ')
  const Body = template.body
  const { html } = await render(
    <Layout siteName={siteName} subject={subject}>
      <Body {...props} />
    </Layout>,
  )
  const { convert } = await import('html-to-text')
  const text =
    template.text?.(props) ??
    convert(html, {
      wordwrap: false,
      selectors: [{ selector: 'a', options: { linkBrackets: false, hideLinkHrefIfSameAsText: true } }],
    })
  return { to, subject, text, html: `<!doctype html>${html}` }
}
