import { before, DELETE, definePlugin, dispatcher, GET, on, PATCH, type Plugin, POST, PUT, run, under } from 'jifty-ts'
import { users } from 'jifty-ts/plugins/users'
import { type Exposure, exposedActions, exposedModels } from './exposure.js'
import {
  createRecord,
  deleteRecord,
  describeAction,
  listRecords,
  notAllowed,
  readRecord,
  runNamedAction,
  sendFile,
  updateRecord,
} from './handlers.js'
import { openApi } from './openapi.js'
import * as tokensPage from './pages/api_tokens.js'
import { tokenParts } from './tokens.js'

type Named = string | { readonly name: string }

interface RestOptions {
  /** The models to expose, each with its four actions. No others are. */
  models?: readonly Named[]
  /** Further actions to expose. A caller can give every field of these, so they cannot rely on a form's `bind`. */
  actions?: readonly Named[]
  /** `false` leaves out bearer tokens, and with them the users plugin. */
  tokens?: boolean
}

const nameOf = (named: Named): string => (typeof named === 'string' ? named : named.name)

/** A JSON API under `/=/`, through the same actions, API rules and access control as pages. */
export function rest({ models = [], actions = [], tokens = true }: RestOptions = {}): Plugin {
  const exposure: Exposure = { models: models.map(nameOf), actions: actions.map(nameOf) }
  return definePlugin({
    name: 'rest',
    ...(tokens && {
      ...tokenParts(),
      requires: [users()],
      pages: { '/api_tokens': tokensPage },
      sourceDir: new URL('.', import.meta.url),
    }),
    init: (app) => exposure.models.map(app.model),
    wrap(req, _res, next) {
      // Every refusal here is then a problem document, also one from before the rules run.
      if (/^\/(?:=|%3d)(?:\/|$)/i.test(req.path)) req.headers.accept = 'application/json'
      next()
    },
    dispatcher: dispatcher(
      tokens ? before('/api_tokens', (ctx) => ctx.user.id || ctx.tangent('/login')) : [],
      under('/=', [
        // Searching changes nothing. The app's own rules come later, so they can still deny it.
        before('', (ctx) => ctx.api.allow(...exposure.models.map((name) => `Search${name}`))),
        on(GET('openapi.json'), (ctx) => ctx.json(openApi(ctx, exposure, tokens))),
        on(GET('model'), (ctx) => ctx.json(exposedModels(ctx, exposure).map(({ name }) => name))),
        on(GET('action'), (ctx) => ctx.json(exposedActions(ctx, exposure))),
        on(GET('file/**'), (ctx, path) => sendFile(ctx, exposure, path)),
        on('model/*', [
          on(GET('model/*'), (ctx, name) => listRecords(ctx, exposure, name)),
          on(POST('model/*'), (ctx, name) => createRecord(ctx, exposure, name)),
          run((ctx) => notAllowed(ctx, 'GET, HEAD, POST')),
        ]),
        on('model/*/id/*', [
          on(GET('model/*/id/*'), (ctx, name, id) => readRecord(ctx, exposure, name, id)),
          on([PATCH('model/*/id/*'), PUT('model/*/id/*')], (ctx, name, id) => updateRecord(ctx, exposure, name, id)),
          on(DELETE('model/*/id/*'), (ctx, name, id) => deleteRecord(ctx, exposure, name, id)),
          run((ctx) => notAllowed(ctx, 'GET, HEAD, PATCH, PUT, DELETE')),
        ]),
        on('action/*', [
          on(GET('action/*'), (ctx, name) => describeAction(ctx, exposure, name)),
          on(POST('action/*'), (ctx, name) => runNamedAction(ctx, exposure, name)),
          run((ctx) => notAllowed(ctx, 'GET, HEAD, POST')),
        ]),
      ]),
    ),
  })
}
