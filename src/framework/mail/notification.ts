import type { ComponentChildren } from 'preact'
import type { Reader } from '../i18n/reader.js'
import type { CurrentUser } from '../session/user.js'
import { callSite, checkKeys, UsageError } from '../support/errors.js'

interface Template<Props> {
  subject(props: Props, reader: Reader): string
  body(props: Props, reader: Reader): ComponentChildren
  /** The plain-text part. By default it is made from the body. */
  text?(props: Props, reader: Reader): string
}

export class Notification<Props = never> {
  /** @internal */
  readonly place: string = callSite()

  /** @internal */
  constructor(
    readonly name: string,
    readonly template: Template<Props>,
  ) {
    const owner = `The notification ${name} at ${this.place}`
    checkKeys(template, ['subject', 'body', 'text'], owner)
    if (typeof template.subject !== 'function' || typeof template.body !== 'function')
      throw new UsageError(`${owner} needs the functions subject and body.`)
  }
}

/** Declares a mail. Export it from a file in `src/mail/`; one with the name of a plugin's takes its place. */
export function notification<Props = Record<never, never>>(
  name: string,
  template: Template<Props>,
): Notification<Props> {
  return new Notification(name, template)
}

/** What `src/layouts/mail.tsx` receives. Its second parameter is the `Reader`. */
export interface MailLayoutProps {
  siteName: string
  subject: string
  children: ComponentChildren
}

/** A plain address, or one with a name. */
export type Address = string | { name: string; address: string }
type Addresses = Address | readonly Address[]

export interface MailAttachment {
  name: string
  content: string | Uint8Array | AsyncIterable<string | Uint8Array>
  /** By default it follows from the name. */
  type?: string
  /** Lets the body show it, as `<img src="cid:…">`. */
  cid?: string
}

export interface MailOptions {
  /** The user, or the language, to write it for. By default the first recipient's, and else the sender's. */
  reader?: CurrentUser | string
  cc?: Addresses
  bcc?: Addresses
  /** By default the configured sender. */
  from?: Address
  replyTo?: Addresses
  headers?: Record<string, string>
  attachments?: readonly MailAttachment[]
}

/** Sends a notification, if the enclosing transaction commits. All of `to` get the one mail, and see each other. */
export type SendMail = <Props>(
  notification: Notification<Props>,
  to: Addresses,
  props: NoInfer<Props>,
  options?: MailOptions,
) => Promise<void>
