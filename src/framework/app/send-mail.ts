import type { Reader } from '../i18n/reader.js'
import { compose } from '../mail/compose.js'
import { addressOf, type Envelope, readEnvelope } from '../mail/envelope.js'
import type { Notification, SendMail } from '../mail/notification.js'
import type { CurrentUser } from '../session/user.js'
import { reportStep } from '../support/trace.js'
import type { AppHandle } from './handle.js'
import type { Plugin } from './plugin.js'
import type { Registry } from './registry.js'
import type { Services } from './services.js'

/** A request, a job or the app itself. */
export type Sender = Reader & { readonly user?: CurrentUser }

interface Origin {
  handle: AppHandle
  sender: Sender
  /** The full URL of the app's root, which the mail's own paths start from. */
  home: string
}

async function findRecipient(
  plugins: readonly Plugin[],
  handle: AppHandle,
  { to }: Envelope,
): Promise<CurrentUser | undefined> {
  for (const plugin of to[0] && handle.languages.length > 1 ? plugins : []) {
    const found = await plugin.userWithAddress?.(handle, addressOf(to[0] as string))
    if (found) return found
  }
  return undefined
}

/** A recipient who has no language of their own gets the sender's, unless they are known to be someone else. */
function readerOf({ handle, sender }: Origin, recipient: CurrentUser | undefined): Reader {
  if (recipient === undefined) return sender
  const mayBeSender = sender.user?.id === undefined || sender.user.id === recipient.id
  return handle.readerFor({ ...recipient, locale: recipient.locale ?? (mayBeSender ? sender.locale : undefined) })
}

export function mailFrom({ db, background, outbox, settings }: Services, registry: Registry, origin: Origin): SendMail {
  return async (notification, to, props, { reader: chosen, ...options } = {}) => {
    const { handle, home } = origin
    const registered = (registry.notifications.get(notification.name) ?? notification) as Notification<object>
    const envelope = await readEnvelope(to, options)
    const reader = chosen
      ? handle.readerFor(chosen)
      : readerOf(origin, await findRecipient(settings.plugins, handle, envelope))
    const site = {
      siteName: settings.name,
      Layout: registry.mailLayout,
      home: new URL(home),
      isTranslated: handle.languages.length > 0,
    }
    const message = { ...envelope, ...(await compose(registered, props as object, reader, site)) }
    reportStep(() => ({ kind: 'mail', name: registered.name, values: { to: message.to, subject: message.subject } }))
    if (background.usesSmtp) await background.enqueueMail(registered.name, message)
    else await db.afterCommit(() => outbox.keep(message))
  }
}
