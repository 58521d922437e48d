import { createServer, IncomingMessage, type Server, ServerResponse } from 'node:http'
import type { Express } from 'express'
import { startAbreast } from './abreast.js'

/**
 * An HTTP server whose requests and responses are born with the app's prototypes. Express swaps both prototypes on
 * every request, which costs more than rendering a small page unless the swap changes nothing.
 */
export function createHttpServer(app: Express): Server {
  class Request extends IncomingMessage {}
  class Response extends ServerResponse {}
  Object.setPrototypeOf(Request.prototype, app.request)
  Object.setPrototypeOf(Response.prototype, app.response)
  Object.assign(app, { request: Request.prototype, response: Response.prototype })
  // Longer than the usual proxy's idle limit of 60 s, so that the proxy is the one to close a connection.
  const options = { IncomingMessage: Request, ServerResponse: Response, keepAliveTimeout: 65_000 }
  return createServer(options as object, (req, res) => startAbreast().then(() => app(req, res)))
}

/** Stops accepting connections and waits for the requests in flight, cutting off those that outlast `graceMs`. */
export async function drain(server: Server, graceMs: number): Promise<void> {
  const sweeping = setInterval(() => server.closeIdleConnections(), 25)
  const deadline = setTimeout(() => server.closeAllConnections(), graceMs)
  await new Promise((resolve) => server.close(resolve))
  clearInterval(sweeping)
  clearTimeout(deadline)
}
