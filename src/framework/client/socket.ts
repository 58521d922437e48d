import { all, UPDATED } from './dom.js'
import { exchange } from './exchange.js'
import { applyChange, regionNamed } from './fragments.js'
import { extendHead } from './head.js'
import { parseMarkup } from './markup.js'
import { reloadInPlace } from './page.js'
import { here } from './page-state.js'
import { keepingText, showOffline } from './status.js'
import { replies } from './turns.js'
import type { ClientMessage, ServerMessage } from './wire.js'

const events = new EventTarget()
const unsent: unknown[] = []
/** Tokens that the server has turned down on this connection. */
const refused = new Set<string>()
let socket: WebSocket | undefined
let watching = ''
let failures = 0
let timer: ReturnType<typeof setTimeout> | undefined
let patienceMs = 10_000
let applying: Promise<unknown> = Promise.resolve()

function post(message: ClientMessage): void {
  socket?.send(JSON.stringify(message))
}

function after(ms: number, work: () => void): void {
  clearTimeout(timer)
  timer = setTimeout(work, ms)
}

async function apply(message: ServerMessage): Promise<unknown> {
  if (message.type === 'event') return events.dispatchEvent(new CustomEvent(message.topic, { detail: message.data }))
  if (message.type === 'refused') {
    // The user, or their rights, have changed. The page as it now is shows which.
    const isFirst = refused.size === 0
    refused.add(message.token)
    return isFirst && !document.querySelector('form[aria-busy]') && reloadInPlace({ isUnasked: true, retry: reconnect })
  }
  if (message.type !== 'update') return undefined
  const { mode, effect, fragments, head = '', url = here() } = message
  await extendHead(parseMarkup(head))
  const element = message.element ? document.querySelector<HTMLElement>(message.element) : regionNamed(message.region)
  // A push for an earlier state of the page is followed by one for this state.
  if (!element || url !== here()) return undefined
  const change = { element, mode, effect }
  return keepingText(element, () =>
    fragments || mode === 'Delete'
      ? applyChange(change, fragments?.[0] ?? '')
      : exchange({ changes: [change], by: 'page' }),
  )
}

function drop(): void {
  if (socket) Object.assign(socket, { onclose: null, onmessage: null }).close()
  socket = undefined
  if (failures > 0) showOffline(true)
  // The random part keeps a restarted server from meeting all its pages at once.
  after(Math.min(500 * 2 ** failures++, 20_000) * (0.5 + Math.random()), connect)
}

/** The cookie of a socket is the one that it was opened with, and the visitor may have signed in again since. */
function reconnect(): void {
  failures = 0
  drop()
}

function connect(): void {
  const root =
    document.querySelector<HTMLScriptElement>('script[src*="/__jifty/"]')?.src.split('/__jifty/')[0] ?? location.origin
  socket = new WebSocket(`${root.replace('http', 'ws')}/__jifty/socket`)
  watching = ''
  refused.clear()
  socket.onclose = drop
  socket.onopen = sync
  socket.onmessage = ({ data }) => {
    const message: ServerMessage = JSON.parse(data)
    if (message.type === 'beat') patienceMs = message.everyMs * 2.5
    failures = 0
    showOffline(false)
    after(patienceMs, drop)
    applying = applying.then(() => apply(message)).catch(reportError)
  }
  after(10_000, drop)
}

/** Tells the server what the page now subscribes to. The socket opens the first time that there is anything. */
function sync(): void {
  const tokens = all('[data-live]')
    .map(({ dataset }) => dataset.live || (dataset.region ?? ''))
    .filter((token) => !refused.has(token))
  if (timer === undefined && tokens.length + unsent.length > 0) connect()
  if (socket?.readyState !== WebSocket.OPEN) return
  const wanted = here() + tokens + replies.count
  if (wanted !== watching) post({ type: 'watch', url: here(), tokens })
  watching = wanted
  for (const data of unsent.splice(0)) post({ type: 'send', url: here(), data })
}

export const pubsub = {
  /** Hears a topic that the page subscribed to with `ctx.subs.add({ topic })`. Returns the function that stops. */
  on<T = unknown>(topic: string, listener: (data: T) => unknown): () => void {
    const hear = (event: Event): unknown => listener((event as CustomEvent<T>).detail)
    events.addEventListener(topic, hear)
    return () => events.removeEventListener(topic, hear)
  },

  /** Sends JSON data to the app's `Connection.receive`. While offline, the latest 40 messages wait. */
  send(data: unknown): void {
    if (unsent.push(data) > 40) unsent.shift()
    sync()
  },
}

export function startSocket(): void {
  document.addEventListener(UPDATED, sync)
  document.addEventListener('visibilitychange', () => !document.hidden && refused.size > 0 && reconnect())
  addEventListener('online', () => timer !== undefined && !socket && connect())
  sync()
}
