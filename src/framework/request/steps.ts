// How a request and its renders are described to those who observe them.
import { splitTarget } from '../http/path.js'
import type { Step } from '../support/trace.js'
import type { ChosenPage } from '../view/load-page.js'
import { requestIdOf } from './log-request.js'
import type { RequestContext } from './request-context.js'

export function requestStep(ctx: RequestContext): Step {
  const { req, res } = ctx
  const [path] = splitTarget(req.originalUrl)
  const kind = ctx.socketRequest?.task.kind === 'push' ? 'push' : 'request'
  const id = requestIdOf(req)
  // The page's own script can read this header, and so finds its request in the inspector.
  if (ctx.isDev && !res.headersSent) res.append('Server-Timing', `jifty;desc="${id}"`)
  return {
    kind,
    name: [kind === 'push' ? 'Push to' : req.method, path, ctx.requestKind && `(${ctx.requestKind})`].join(' ').trim(),
    attributes: { 'http.request.method': req.method, 'url.path': path, 'jifty.request_id': id },
    ending: () => ({
      text: ctx.user.id === undefined ? 'anonymous' : `user ${ctx.user.id} ${ctx.user.name ?? ''}`.trim(),
      hasFailed: res.statusCode >= 500,
      attributes: { 'http.response.status_code': res.statusCode },
    }),
  }
}

export function pageStep({ app }: RequestContext, { source, component, meta, contentType }: ChosenPage): Step {
  const layout = contentType ? false : (meta.layout ?? app.layout)
  const file = meta.layout === undefined && app.files.layout ? ` (${app.files.layout})` : ''
  return {
    kind: 'render',
    name: source ?? (component.name || 'a component'),
    place: source?.startsWith('src/') ? source : undefined,
    ending: () => ({ text: layout ? `in the layout ${layout.name}${file}` : 'with no layout' }),
  }
}
