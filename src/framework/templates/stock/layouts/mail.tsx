import type { MailLayoutProps } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export default function MailLayout({ siteName, children }: MailLayoutProps): ComponentChildren {
  return (
    <body style={{ fontFamily: 'system-ui, sans-serif' }}>
      {children}
      <p>{siteName}</p>
    </body>
  )
}
