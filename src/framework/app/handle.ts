import type { Logger } from 'pino'
import type { Cas } from '../assets/cas.js'
import type { Bus } from '../bus/bus.js'
import type { Db } from '../db/database.js'
import type { Models } from '../db/known-tables.js'
import type { Query } from '../http/path.js'
import type { Reader } from '../i18n/reader.js'
import type { Enqueue } from '../jobs/job.js'
import type { Jobs } from '../jobs/job-list.js'
import type { SendMail } from '../mail/notification.js'
import type { Model } from '../model-actions/model.js'
import type { Tokens } from '../session/tokens.js'
import type { CurrentUser } from '../session/user.js'

/** The running app, outside any request: for scripts, bootstraps, plugins and tests. It reads the first language. */
export interface AppHandle extends Tokens, Reader {
  /** The site's name. */
  readonly name: string
  /** As configured: empty in an app that is not translated. */
  readonly languages: readonly string[]
  /** `t` and `format` for a user, or for a language. */
  readerFor(reader: CurrentUser | string): Reader
  readonly db: Db
  readonly bus: Bus
  readonly cas: Cas
  readonly log: Logger
  readonly mail: SendMail
  readonly enqueue: Enqueue
  readonly jobs: Jobs
  /** The URL of a path in this app, with the configured origin and base path. */
  fullUrl(path: string, query?: Query): string
  /** The model that is registered under a name. Throws if there is none. */
  model<Name extends keyof Models>(name: Name): Models[Name]
  model(name: string): Model
  models(): Model[]
}
