// The two requests that are about the language itself. Both are answered ahead of the rules.

import { isApiPath } from '../http/api-routes.js'
import { encodePath, hasScheme } from '../http/path.js'
import { FILES_PREFIX } from '../models/storage.js'
import { HttpError } from '../support/errors.js'
import { SWITCH_PATH } from '../view/language-switcher.js'
import type { Outcome } from './context.js'
import { languageIn, looksLikeFile, prefixOf } from './language-prefix.js'
import { mayRunActions } from './read-request.js'
import type { RequestContext } from './request-context.js'
import { LANGUAGE_COOKIE } from './request-language.js'

const YEAR_MS = 365 * 86_400_000

async function switchLanguage(ctx: RequestContext): Promise<Outcome> {
  const { app, res, base, secure } = ctx
  const language = app.languages.match(ctx.get('J:LANGUAGE'))
  if (language === undefined) throw new HttpError(400, 'This site is not offered in that language.')
  res.cookie(LANGUAGE_COOKIE, language, { path: base || '/', maxAge: YEAR_MS, sameSite: 'lax', httpOnly: true, secure })
  if (ctx.user.id !== undefined && app.languages.match(ctx.user.locale) !== language)
    for (const plugin of app.settings.plugins) await plugin.saveLanguage?.(ctx, language)
  ctx.language = language
  const back = ctx.get('J:BACK') ?? '/'
  return ctx.redirection(back.startsWith('/') && !hasScheme(back) ? back : '/')
}

/** A plain `<a href="/about">` on a German page leads to the German one. */
function languageOfReferrer({ req, base, languages }: RequestContext): string | undefined {
  const { referer = '' } = req.headers
  const from = URL.canParse(referer) ? new URL(referer) : undefined
  return from?.host === req.host ? languageIn(from.pathname.slice(base.length), languages) : undefined
}

function addPrefix(ctx: RequestContext): Outcome | undefined {
  const { app, req, path, search } = ctx
  const isForPage =
    req.headers.accept?.includes('text/html') && !looksLikeFile(path) && !isApiPath(app.settings.api, req)
  if (!isForPage || prefixOf(req) || mayRunActions(ctx) || path.startsWith(FILES_PREFIX)) return undefined
  ctx.language = languageOfReferrer(ctx) ?? ctx.language
  ctx.res.vary('Accept, Accept-Language, Cookie, Referer')
  return ctx.redirection(encodePath(path) + (search && `?${search}`))
}

export function languageOutcome(ctx: RequestContext): Promise<Outcome> | Outcome | undefined {
  if (ctx.app.languages.isChoice && ctx.method === 'POST' && ctx.path === SWITCH_PATH) return switchLanguage(ctx)
  return ctx.app.settings.languagePrefix ? addPrefix(ctx) : undefined
}
