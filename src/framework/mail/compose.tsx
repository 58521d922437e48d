import type { ComponentChildren } from 'preact'
import { render } from '../html/render.js'
import type { Reader } from '../i18n/reader.js'
import { readTag } from '../i18n/tags.js'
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

export type MailLayout = (props: MailLayoutProps, reader: Reader) => ComponentChildren

export function StockMailLayout({ siteName, children }: MailLayoutProps): ComponentChildren {
  return (
    <body style={{ font: '16px/1.5 system-ui, sans-serif', maxWidth: 560, margin: '24px auto', padding: '0 16px' }}>
      {children}
      <p style={{ color: '#5a616d' }}>{siteName}</p>
    </body>
  )
}

/** Some mail programs drop the `<html>` tag, and others look only there. */
function withLanguage(html: string, { language }: Reader): string {
  const attributes = ` lang="${language}" dir="${readTag(language)?.direction}"`
  const marked = html.replace(/<(?:html|body)(?![^>]*\s(?:lang|dir)=)(?=[\s>])/g, (tag) => tag + attributes)
  return /<html[\s>]/.test(html) ? marked : `<html${attributes}>${marked}</html>`
}

export async function compose(
  { template }: Notification<object>,
  props: object,
  reader: Reader,
  { siteName, Layout, home, isTranslated }: { siteName: string; Layout: MailLayout; home: URL; isTranslated: boolean },
): Promise<Pick<Message, 'subject' | 'html' | 'text'>> {
  const subject = template.subject(props, reader).replace(/\s+/g, ' ')
  const Body = (): ComponentChildren => template.body(props, reader)
  const Whole = (): ComponentChildren => Layout({ siteName, subject, children: <Body /> }, reader)
  const html = await withFullUrls((await render(<Whole />)).html, home)
  const text = template.text?.(props, reader) ?? (await asText(html))
  return { subject, text, html: `<!doctype html>${isTranslated ? withLanguage(html, reader) : html}` }
}
