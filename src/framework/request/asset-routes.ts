import { BUILT_PREFIX } from '../assets/built-assets.js'
import { CAS_PREFIX } from '../assets/request-cas.js'
import { IMMUTABLE } from '../assets/send-asset.js'
import type { StaticFile } from '../assets/static-roots.js'
import { encodePath } from '../http/path.js'
import type { Awaitable } from '../support/awaitable.js'
import type { Outcome } from './context.js'
import { runBeforeRules } from './guards.js'
import { identify } from './read-request.js'
import type { RequestContext } from './request-context.js'

/** The reply for a built asset, a key of the CAS or a static file. Nothing, at once, if the path is none of these. */
export function assetOutcome(ctx: RequestContext): Awaitable<Outcome | undefined> {
  const hashed = hashedAssetOutcome(ctx)
  if (hashed) return hashed
  const file = ctx.app.staticRoots.find(ctx.path)
  if (file === undefined) return undefined
  return ctx.app.settings.static.throughRules ? guardedFileOutcome(ctx, file) : staticFileOutcome(ctx, file)
}

function hashedAssetOutcome({ app, path }: RequestContext): Outcome | undefined {
  if (path.startsWith(BUILT_PREFIX)) {
    return { kind: 'asset', find: () => app.builtAssets.find(path.slice(BUILT_PREFIX.length)), cacheControl: IMMUTABLE }
  }
  if (!path.startsWith(CAS_PREFIX)) return undefined
  const [, domain = '', key = ''] = /^([^/]*)\/(.*)$/.exec(path.slice(CAS_PREFIX.length)) ?? []
  return { kind: 'asset', find: () => app.services.cas.assetByKey(domain, key), cacheControl: IMMUTABLE }
}

async function guardedFileOutcome(ctx: RequestContext, file: StaticFile): Promise<Outcome | undefined> {
  await identify(ctx)
  await runBeforeRules(ctx, file.spellings)
  return ctx.res.headersSent ? undefined : (ctx.outcome ?? staticFileOutcome(ctx, file))
}

function staticFileOutcome(ctx: RequestContext, file: StaticFile): Outcome {
  const { app, search } = ctx
  if (file.needsSlash) {
    return { kind: 'redirect', status: 301, location: ctx.url(`${encodePath(ctx.path)}/${search && `?${search}`}`) }
  }
  const { maxAge, throughRules } = app.settings.static
  // A shared cache must not hand a guarded file to the next visitor.
  const reusable = `${throughRules ? 'private' : 'public'}, max-age=${app.site.dev ? 0 : maxAge}`
  const isPersonalPage = throughRules && ctx.isPersonal && /\.(?:html?|pdf)$/i.test(file.file)
  const cacheControl = isPersonalPage ? 'private, no-store' : reusable
  return { kind: 'asset', find: () => app.staticRoots.open(file), cacheControl }
}
