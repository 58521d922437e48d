import { compose } from '../mail/compose.js'
import type { Notification, SendMail } from '../mail/notification.js'
import { tokensBy } from '../session/tokens.js'
import type { AppHandle } from './handle.js'
import type { Registry } from './registry.js'
import type { Services } from './services.js'

export function createHandle(services: Services, registry: Registry): AppHandle {
  const { db, bus, cas, log, mailer, settings } = services
  const mail: SendMail = async (notification, to, props) => {
    const registered = (registry.notifications.get(notification.name) ?? notification) as Notification<object>
    const message = await compose(registered, to, props as object, settings.name, registry.mailLayout)
    // Waiting for an SMTP server would slow the reply, and its time would tell which accounts exist.
    await db.afterCommit(() => (mailer.usesSmtp ? services.track(mailer.deliver(message)) : mailer.deliver(message)))
  }
  return {
    ...tokensBy(services.signer),
    name: settings.name,
    db,
    bus,
    cas,
    log,
    mail,
    model: registry.models.model,
    models: () => registry.models.all,
  }
}
