import { hasScheme, type Query, withQuery } from '../http/path.js'
import type { ContextMaker } from '../jobs/attempt.js'
import { type Enqueue, GaveUp } from '../jobs/job.js'
import { compose } from '../mail/compose.js'
import { readEnvelope } from '../mail/envelope.js'
import type { Notification, SendMail } from '../mail/notification.js'
import { tokensBy } from '../session/tokens.js'
import { anonymous, type CurrentUser } from '../session/user.js'
import type { AppHandle } from './handle.js'
import type { Registry } from './registry.js'
import type { Services } from './services.js'

/** `home` is the full URL of the app's root, which the mail's own paths start from. */
export function mailFrom({ db, background, outbox, settings }: Services, registry: Registry, home: string): SendMail {
  return async (notification, to, props, options = {}) => {
    const registered = (registry.notifications.get(notification.name) ?? notification) as Notification<object>
    const envelope = await readEnvelope(to, options)
    const site = { siteName: settings.name, Layout: registry.mailLayout, home: new URL(home) }
    const message = { ...envelope, ...(await compose(registered, props as object, site)) }
    if (background.usesSmtp) await background.enqueueMail(registered.name, message)
    else await db.afterCommit(() => outbox.keep(message))
  }
}

export function createHandle(services: Services, registry: Registry): AppHandle {
  const { db, bus, cas, log, background, settings } = services
  const home = `${settings.origin || 'http://localhost:3000'}${settings.base}/`
  const fullUrl = (path: string, query: Query = {}): string =>
    new URL(withQuery(hasScheme(path) ? path : home + path.replace(/^\/+/, ''), query)).href
  return {
    ...tokensBy(services.signer),
    ...{ name: settings.name, db, bus, cas, log, fullUrl },
    mail: mailFrom(services, registry, home),
    enqueue: background.enqueueAs(undefined),
    jobs: background.list,
    model: registry.models.model,
    models: () => registry.models.all,
  }
}

export function jobContexts(handle: AppHandle, { background, settings }: Services): ContextMaker {
  const giveUp = (reason: string): never => {
    throw new GaveUp(reason)
  }
  return async ({ id, name, actor, failures }, signal) => {
    let user: CurrentUser = actor === null ? anonymous : JSON.parse(actor)
    for (const { jobUser } of actor === null ? [] : settings.plugins)
      if (jobUser)
        user = (await jobUser(handle, user)) ?? giveUp(`The user ${user.id}, who enqueued this, no longer exists.`)
    const enqueue: Enqueue = background.enqueueAs(actor === null ? undefined : user)
    return {
      ...handle,
      log: handle.log.child({ job: name, id }),
      id,
      attempt: failures + 1,
      user,
      signal,
      enqueue,
      giveUp,
    }
  }
}
