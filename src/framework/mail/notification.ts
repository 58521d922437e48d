import type { ComponentChildren } from 'preact'
import { callSite, checkKeys, UsageError } from '../support/errors.js'

interface Template<Props> {
  subject(props: Props): string
  body(props: Props): ComponentChildren
  /** The plain-text part. By default it is made from the body. */
  text?(props: Props): string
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

/** What `src/layouts/mail.tsx` receives. */
export interface MailLayoutProps {
  siteName: string
  subject: string
  children: ComponentChildren
}

/** Sends a notification to one address, after the enclosing transaction has committed. */
export type SendMail = <Props>(notification: Notification<Props>, to: string, props: NoInfer<Props>) => Promise<void>
