import { HTML, sendBody } from '../http/reply.js'
import { securityHeaders } from '../http/security-headers.js'
import type { Awaitable } from '../support/awaitable.js'
import { HttpError } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { traced } from '../support/trace.js'
import { type ChosenPage, loadPage, NO_META } from '../view/load-page.js'
import { inlineScriptHashes, renderData, renderDocument } from '../view/render-document.js'
import type { Outcomes } from './context.js'
import { layoutPropsFor } from './layout-props.js'
import type { RequestContext } from './request-context.js'
import { pageStep } from './steps.js'

export function choosePage({ app, path }: RequestContext, page: Outcomes['show']['page']): Awaitable<ChosenPage> {
  if (typeof page === 'function') {
    const file = app.site.fileOf(page)
    if (file === undefined) return { component: page, meta: NO_META, source: app.files.dispatcher }
    return loadPage({ source: file, load: () => app.site.load(file) as never })
  }
  const entry = page === undefined ? app.pages.byUrl(path) : (app.pages.byName(page) ?? app.pages.byUrl(page))
  if (entry) return loadPage(entry)
  const hint =
    page !== undefined && app.site.dev ? `A rule showed ${page}, but there is no src/pages${page}.tsx.` : undefined
  throw new HttpError(404, hint)
}

/** Renders all of the page before sending any, so that a failure leaves no partial output. */
export async function showPage(ctx: RequestContext, page: ChosenPage, props?: object): Promise<undefined> {
  const { app } = ctx
  const layoutProps = layoutPropsFor(ctx, page, props)
  const rendered = await traced(
    () => pageStep(ctx, page),
    () =>
      page.contentType
        ? renderData(layoutProps, page.contentType)
        : renderDocument(layoutProps, page.meta.layout ?? app.layout),
  )
  if (ctx.outcome !== undefined) throw HALT
  if (ctx.ifUsed.session?.isDirty) await ctx.session.save()
  if (ctx.requestKind) ctx.res.setHeader('Jifty-Reply', 'page')
  const sources = inlineScriptHashes(rendered.marks)
  if (ctx.scriptNonce) sources.push(`'nonce-${ctx.scriptNonce}'`)
  const headers =
    sources.length > 0 ? securityHeaders(app.policy?.allowScripts(sources), ctx.secure) : app.headers(ctx.secure)
  rendered.takeBytes((body) =>
    sendBody(ctx.req, ctx.res, ctx.status, ctx.dynamicHeaders(headers), page.contentType ?? HTML, body),
  )
}
