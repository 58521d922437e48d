import { hasScheme, type Query, withQuery } from '../http/path.js'
import type { Languages } from '../i18n/languages.js'
import { readerFor } from '../i18n/reader.js'
import type { ContextMaker } from '../jobs/attempt.js'
import { type Enqueue, GaveUp } from '../jobs/job.js'
import { tokensBy } from '../session/tokens.js'
import { anonymous, type CurrentUser } from '../session/user.js'
import type { AppHandle } from './handle.js'
import type { Registry } from './registry.js'
import { mailFrom } from './send-mail.js'
import type { Services } from './services.js'

export function createHandle(services: Services, registry: Registry, languages: Languages): AppHandle {
  const { db, bus, cas, log, background, settings } = services
  const home = `${settings.origin || 'http://localhost:3000'}${settings.base}/`
  const fullUrl = (path: string, query: Query = {}): string =>
    new URL(withQuery(hasScheme(path) ? path : home + path.replace(/^\/+/, ''), query)).href
  const handle: AppHandle = {
    ...tokensBy(services.signer),
    ...readerFor(languages, settings.timeZone, anonymous),
    languages: languages.offered,
    readerFor: (reader) => readerFor(languages, settings.timeZone, reader),
    ...{ name: settings.name, db, bus, cas, log, fullUrl },
    mail: (...given) => mailFrom(services, registry, { handle, sender: handle, home })(...given),
    enqueue: background.enqueueAs(undefined),
    jobs: background.list,
    model: registry.models.model,
    models: () => registry.models.all,
  }
  return handle
}

export function jobContexts(handle: AppHandle, services: Services, registry: Registry): ContextMaker {
  const { background, settings } = services
  const giveUp = (reason: string): never => {
    throw new GaveUp(reason)
  }
  return async ({ id, name, actor, failures }, signal) => {
    let user: CurrentUser = actor === null ? anonymous : JSON.parse(actor)
    for (const { jobUser } of actor === null ? [] : settings.plugins)
      if (jobUser)
        user = (await jobUser(handle, user)) ?? giveUp(`The user ${user.id}, who enqueued this, no longer exists.`)
    const enqueue: Enqueue = background.enqueueAs(actor === null ? undefined : user)
    const reader = handle.readerFor(user)
    return {
      ...handle,
      ...reader,
      mail: mailFrom(services, registry, { handle, sender: { ...reader, user }, home: handle.fullUrl('/') }),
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
