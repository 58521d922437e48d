import { before, type Context, definePlugin, dispatcher, GET, on, type Plugin } from 'jifty-ts'
import { users } from 'jifty-ts/plugins/users'
import * as login from '../passwords/pages/login.js'
import * as logout from '../passwords/pages/logout.js'
import { Logout } from '../users/logout.js'
import { connectionModel } from './accounts.js'
import { comeBack, depart, pendingArrival, signOnActions, takeProblem } from './flow.js'
import * as page from './pages/sign_on.js'
import { loadClient, Provider, type ProviderOptions } from './provider.js'

interface SignOnOptions {
  /** By the name that each has in its paths. */
  providers: Record<string, ProviderOptions>
  /** Whether a visitor with no account gets one. True by default. */
  signup?: boolean
  /** Optional columns of the app's `User` to ask a new user for. The required ones are always asked for. */
  signupColumns?: readonly string[]
}

/** Signing in through OpenID Connect or OAuth, beside the passwords plugin or in its place. It brings the users plugin with it. */
export function signOn({ providers: given, signup = true, signupColumns }: SignOnOptions): Plugin {
  const settings = { signup, signupColumns }
  // Both may come from variables that are set only in production.
  const isUnset = (options: ProviderOptions): boolean => !options.clientId && 'issuer' in options && !options.issuer
  const all = Object.entries(given)
    .filter(([, options]) => !isUnset(options))
    .map(([name, options]) => new Provider(name, options))
  const providers = all.filter(({ options }) => options.clientId)
  const links = providers.map(({ path, options: { label } }) => ({ label, path }))
  const describe = (ctx: Context): void =>
    ctx.set('signOn', { providers: links, problem: takeProblem(ctx), arrival: pendingArrival(ctx) })
  return definePlugin({
    name: 'sign-on',
    requires: [users()],
    models: [connectionModel()],
    actions: [Logout],
    modelActions: (model) => signOnActions(model('User'), settings),
    pages: { '/sign_on': page, '/login': login, '/logout': logout },
    dispatcher: dispatcher(
      before('/login', (ctx) => ctx.set('signOnProviders', links)),
      on('/sign_on', describe),
      providers.flatMap((provider) => [
        on(GET(provider.path), (ctx) => depart(ctx, provider)),
        on(GET(`${provider.path}/back`), (ctx) => comeBack(ctx, provider, settings)),
      ]),
    ),
    async init({ log }) {
      await loadClient()
      for (const { name, options } of all)
        if (!options.clientId) log.warn(`The provider ${name} has no clientId, so it is not offered.`)
    },
    sourceDir: new URL('.', import.meta.url),
  })
}
