import type { Logger } from 'pino'
import type { Cas } from '../assets/cas.js'
import type { Bus } from '../bus/bus.js'
import type { Db } from '../db/database.js'
import type { Models } from '../db/known-tables.js'
import type { SendMail } from '../mail/notification.js'
import type { Model } from '../model-actions/model.js'
import type { Tokens } from '../session/tokens.js'

/** The running app, outside any request: for scripts, bootstraps, plugins and tests. */
export interface AppHandle extends Tokens {
  /** The site's name. */
  readonly name: string
  readonly db: Db
  readonly bus: Bus
  readonly cas: Cas
  readonly log: Logger
  readonly mail: SendMail
  /** The model that is registered under a name. Throws if there is none. */
  model<Name extends keyof Models>(name: Name): Models[Name]
  model(name: string): Model
  models(): Model[]
}
