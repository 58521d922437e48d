import { sendAsset } from '../assets/send-asset.js'
import { sendBody, sendStream, writeHead } from '../http/reply.js'
import { HttpError } from '../support/errors.js'
import type { Outcome } from './context.js'
import type { RequestContext } from './request-context.js'

type Reply = Extract<Outcome, { kind: 'redirect' | 'body' | 'stream' | 'asset' }>

/** Sends any reply but a page. The session is written first, so that the visitor's next request finds it. */
export async function sendReply(ctx: RequestContext, reply: Reply): Promise<undefined> {
  const { app, req, res } = ctx
  const headers = app.headers(ctx.secure)
  if (ctx.ifUsed.session?.isDirty) await ctx.session.save()
  if (ctx.requestKind && !res.hasHeader('Jifty-Reply')) res.setHeader('Jifty-Reply', 'other')
  if (reply.kind === 'redirect') {
    writeHead(res, reply.status, [...headers, 'Location', reply.location, 'Content-Length', '0'])
    res.end()
  } else if (reply.kind === 'body') {
    sendBody(req, res, reply.status, ctx.dynamicHeaders(), reply.type, reply.body)
  } else if (reply.kind === 'stream') {
    const source = typeof reply.source === 'function' ? reply.source() : reply.source
    await sendStream(req, res, reply.status, ctx.dynamicHeaders(), reply.type, source)
  } else {
    const asset = await reply.find()
    if (asset === undefined) throw new HttpError(404)
    await sendAsset(req, res, asset, app.services.copies, [...headers, 'Cache-Control', reply.cacheControl])
  }
}
