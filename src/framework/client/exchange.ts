import { unsavedControls } from './controls.js'
import { $, all, REGION } from './dom.js'
import { applyChange, type Change, nameOf, replaces, requestFor } from './fragments.js'
import { extendHead } from './head.js'
import { parseMarkup } from './markup.js'
import { type MorphOptions, morph } from './morph.js'
import { belongsTo, intend, pageUrl, record } from './page-state.js'
import { OUT_OF_DATE, Refusal, whileWaiting } from './status.js'
import { t } from './text.js'
import { kindOf, post, type Sending } from './transport.js'
import { applied, isNewerThan, isSuperseded, replies, started, takeTurn } from './turns.js'
import type { RedirectReply, UpdateReply } from './wire.js'

export interface Update extends Pick<Sending, 'form'> {
  changes: Change[]
  /** The page URL to render at. */
  url?: string
  /** The fields of the actions to run first. */
  data?: FormData
  /** Whether the new URL takes the place of this one in the history. */
  replacesHistory?: boolean
  /** Who wants it. By default a script does. */
  by?: 'visitor' | 'page'
  morphOptions?(reply: UpdateReply): MorphOptions
}

const PRELOAD_LASTS_MS = 10_000
let inFlight = 0
let preloaded: { request: string; until: number; reply: Promise<Response | undefined> } | undefined

async function applyReply(reply: UpdateReply, update: Update, turn: number): Promise<void> {
  await extendHead(parseMarkup(reply.head ?? ''))
  const options = { ...update.morphOptions?.(reply), skip: (element: Element) => isNewerThan(turn, element) }
  const isCurrent = (change: Change): boolean => !replaces(change) || !isSuperseded(change.element, turn)
  const regions = update.changes.filter(
    (change) => replaces(change) && isCurrent(change) && change.element.matches(REGION),
  )
  const isOfAny = (elements: Element[], name: string): boolean =>
    elements.some((element) => belongsTo(nameOf(element), name))
  const [rendered, newer] = [regions.map(({ element }) => element), all(REGION).filter(options.skip)]
  record(reply.url, (name) => isOfAny(rendered, name) && !isOfAny(newer, name), update.replacesHistory === true)
  const messages = $('messages')
  if (messages && (update.data || update.by === 'visitor' || reply.messages))
    morph(messages, parseMarkup(reply.messages))
  replies.count++
  const html = [...reply.fragments]
  for (const change of update.changes) {
    const markup = change.mode === 'Delete' ? '' : (html.shift() ?? '')
    if (!isCurrent(change)) continue
    applied.set(change.element, turn)
    await applyChange(change, markup, options)
  }
}

const fragmentsOf = ({ changes }: Update): string =>
  JSON.stringify(changes.filter(({ mode }) => mode !== 'Delete').map(requestFor))

function send(update: Update, url: string, signal?: AbortSignal): Promise<Response> {
  const body = update.data ?? new FormData()
  body.set('J:FRAGMENTS', fragmentsOf(update))
  return post('update', url, body, { ...update, signal })
}

const preloadFor = (update: Update): typeof preloaded =>
  preloaded?.request === update.url + fragmentsOf(update) && preloaded.until > Date.now() ? preloaded : undefined

/** Starts an exchange that the visitor is likely to ask for. */
export function preload(update: Update & { url: string }): void {
  preloaded = preloadFor(update) ?? {
    request: update.url + fragmentsOf(update),
    until: Date.now() + PRELOAD_LASTS_MS,
    reply: send(update, update.url).catch(() => undefined),
  }
}

/** Any change may have outdated it. */
export function forgetPreload(): void {
  preloaded = undefined
}

/** A form's text goes along, in a continuation if need be. */
export function leave(url: string, { data, by }: Pick<Update, 'data' | 'by'>): void {
  if (!data && unsavedControls().length > 0) {
    if (by === 'page') throw new Refusal(401, t(OUT_OF_DATE))
    if (!confirm(t('This needs another page. Leave, and lose what you typed here?'))) return
  }
  location.assign(url)
}

/** Runs actions and renders fragments in one round trip. Resolves to nothing if it came to nothing in this page. */
export async function exchange(update: Update): Promise<UpdateReply | Response | undefined> {
  const { changes, url = pageUrl(), data, by } = update
  const turn = takeTurn()
  // Only a request that changes nothing on the server, and serves one place, may be dropped for a newer one.
  const cancel = data || changes.length > 1 ? undefined : new AbortController()
  for (const { element } of changes.filter(replaces)) {
    started.get(element)?.cancel?.abort()
    started.set(element, { turn, cancel })
    if (by !== 'page') element.ariaBusy = 'true'
  }
  const early = data ? undefined : preloadFor(update)?.reply
  forgetPreload()
  intend(url)
  inFlight++
  try {
    const request = early?.then((reply) => reply ?? send(update, url)) ?? send(update, url, cancel?.signal)
    const response = await (by === 'page' ? request : whileWaiting(request))
    if (kindOf(response) === 'redirect') return void leave(((await response.json()) as RedirectReply).redirect, update)
    // A rule answered with something else: a page that refuses, say.
    if (kindOf(response) !== 'update') return data ? response : void leave(url, update)
    const reply: UpdateReply = await response.json()
    await applyReply(reply, update, turn)
    return reply
  } catch (error) {
    if (cancel?.signal.aborted) return undefined
    throw error
  } finally {
    if (--inFlight === 0) intend(undefined)
    for (const { element } of changes) if (started.get(element)?.turn === turn) element.ariaBusy = null
  }
}

/** Whether a failed read calls for the whole page, which shows the refusal or brings fresh tokens. */
export const needsWholePage = (error: unknown): error is Refusal =>
  error instanceof Refusal && [401, 403, 404, 409].includes(error.status)
