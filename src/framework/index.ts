export { type ActionResult, action } from './actions/action.js'
export { type Config, defineConfig } from './app/config.js'
export type { AppHandle } from './app/handle.js'
export { type Bootstrap, definePlugin, type Plugin } from './app/plugin.js'
export type { Cas } from './assets/cas.js'
export type { Models } from './db/known-tables.js'
export { DELETE, GET, HEAD, HTTP, HTTPS, OPTIONS, PATCH, POST, PUT } from './dispatcher/conditions.js'
export { route } from './dispatcher/route.js'
export {
  after,
  afterApp,
  afterPlugin,
  before,
  beforePlugin,
  dispatcher,
  on,
  run,
  under,
  when,
} from './dispatcher/rules.js'
export type { Attachment } from './fields/attachment.js'
export { ValidationError } from './fields/check.js'
export type { WidgetProps } from './fields/field.js'
export type { Upload } from './fields/upload.js'
export { Field } from './forms/field.js'
export { Form } from './forms/form.js'
export { Action } from './forms/form-action.js'
export { Link } from './forms/link.js'
export { Submit } from './forms/submit.js'
export { raw } from './html/escape.js'
export type { Reader } from './i18n/reader.js'
export { job } from './jobs/job.js'
export { Connection } from './live/connection.js'
export { type MailLayoutProps, notification } from './mail/notification.js'
export { field, type Model, model } from './model-actions/model.js'
export { allowAll } from './models/access-rules.js'
export { mixin } from './models/mixin.js'
export { hasMany, type RecordOf } from './models/model.js'
export { rightsFrom } from './models/rights-from.js'
export { RegionForm, RegionLink } from './regions/controls.js'
export { region } from './regions/region.js'
export type { Context, JobContext } from './request/context.js'
export { createApp, type JiftyApp } from './request/create-app.js'
export type { UpgradeSteps } from './schema/upgrader.js'
export { anonymous, type CurrentUser, superuser, type UserResolver } from './session/user.js'
export { csvRow } from './support/csv.js'
export { ConflictError, HttpError } from './support/errors.js'
export { HeadLink, type HeadLinkProps, HeadMeta, HeadScript, Title } from './view/head.js'
export { Layout, type PageMeta } from './view/layout.js'
export type { Menu } from './view/menu.js'
export type { ErrorPageProps, PageProps } from './view/page.js'
export { Fill, Slot } from './view/slots.js'
export { useCtx } from './view/use-ctx.js'
