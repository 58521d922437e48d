import { once } from 'node:events'
import { onTestFinished, vi } from 'vitest'
import { WebSocket } from 'ws'
import { select } from './html.js'

export const liveTokens = (html) =>
  select(html, '*').flatMap((element) =>
    element['data-live'] === undefined ? [] : element['data-live'] || element['data-region'],
  )

/** A page's socket, without the page. */
export async function openSocket(site, headers) {
  const ws = new WebSocket(`${site.origin.replace('http', 'ws')}/__jifty/socket`, { headers })
  onTestFinished(() => ws.terminate())
  const socket = { ws, messages: [], closed: new Promise((resolve) => ws.on('close', resolve)) }
  ws.on('message', (data) => {
    const message = JSON.parse(data)
    if (message.type !== 'beat') socket.messages.push(message)
  })
  socket.send = (message) => ws.send(JSON.stringify(message))
  socket.next = () => vi.waitUntil(() => socket.messages.shift(), { timeout: 15_000, interval: 10 })
  await once(ws, 'open')
  return socket
}

/** Loads a page as a visitor and subscribes as its runtime would. */
export async function watch(visitor, url) {
  const tokens = liveTokens((await visitor.get(url)).text)
  const socket = await openSocket(visitor.site, visitor.cookie ? { cookie: visitor.cookie } : {})
  socket.send({ type: 'watch', url, tokens })
  return Object.assign(socket, { tokens })
}
