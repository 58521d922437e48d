import type { Logger } from 'pino'
import type { Cas } from '../assets/cas.js'
import type { Bus } from '../bus/bus.js'
import type { Db } from '../db/database.js'
import { compose } from '../mail/compose.js'
import type { Notification, SendMail } from '../mail/notification.js'
import type { Model } from './model.js'
import type { Registry } from './registry.js'
import type { Services } from './services.js'

/** The running app, outside any request: for scripts, bootstraps, plugins and tests. */
export interface AppHandle {
  /** The site's name. */
  readonly name: string
  readonly db: Db
  readonly bus: Bus
  readonly cas: Cas
  readonly log: Logger
  readonly mail: SendMail
  /** The model that is registered under a name. Throws if there is none. */
  model(name: string): Model
  models(): Model[]
}

declare module '../http/context.js' {
  interface Context extends Pick<AppHandle, 'db' | 'bus' | 'model' | 'models'> {
    readonly siteName: string
  }
}

export function createHandle(services: Services, registry: Registry): AppHandle {
  const { db, bus, cas, log, mailer, settings } = services
  const mail: SendMail = async (notification, to, props) => {
    const registered = (registry.notifications.get(notification.name) ?? notification) as Notification<object>
    const message = await compose(registered, to, props as object, settings.name, registry.mailLayout)
    // Waiting for an SMTP server would slow the reply, and its time would tell which accounts exist.
    await db.afterCommit(() => (mailer.usesSmtp ? services.track(mailer.deliver(message)) : mailer.deliver(message)))
  }
  return {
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
