import { $, all, parseHtml } from './dom.js'
import { applyChange, type Change, nameOf, REGION, replaces, requestFor } from './fragments.js'
import { type MorphOptions, morph } from './morph.js'
import { belongsTo, intend, pageUrl, record } from './page-state.js'
import { Refusal, whileWaiting } from './status.js'
import { kindOf, loadAssets, post } from './transport.js'
import type { RedirectReply, UpdateReply } from './wire.js'

interface Update {
  changes: Change[]
  /** The page URL to render at. */
  url?: string
  /** The fields of the actions to run first. */
  data?: FormData
  /** Whether the new URL takes the place of this one in the history. */
  replacesHistory?: boolean
  morphOptions?(reply: UpdateReply): MorphOptions
}

let turns = 0
let inFlight = 0
/** The latest request that was started for each element, and the latest that has changed it. */
const started = new WeakMap<Element, { turn: number; cancel?: AbortController }>()
const applied = new WeakMap<Element, number>()

function isSuperseded(element: Element | null, turn: number): boolean {
  return element !== null && ((started.get(element)?.turn ?? 0) > turn || isSuperseded(element.parentElement, turn))
}

async function applyReply(reply: UpdateReply, update: Update, turn: number): Promise<void> {
  await loadAssets(reply)
  const options = { ...update.morphOptions?.(reply), skip: (element: Element) => (applied.get(element) ?? 0) > turn }
  const isCurrent = (change: Change): boolean => !replaces(change) || !isSuperseded(change.element, turn)
  const regions = update.changes.filter(
    (change) => replaces(change) && isCurrent(change) && change.element.matches(REGION),
  )
  const isOfAny = (elements: Element[], name: string): boolean =>
    elements.some((element) => belongsTo(nameOf(element), name))
  const [rendered, newer] = [regions.map(({ element }) => element), all(REGION).filter(options.skip)]
  record(reply.url, (name) => isOfAny(rendered, name) && !isOfAny(newer, name), update.replacesHistory === true)
  const html = [...reply.fragments]
  for (const change of update.changes) {
    const markup = change.mode === 'Delete' ? '' : (html.shift() ?? '')
    if (!isCurrent(change)) continue
    applied.set(change.element, turn)
    await applyChange(change, markup, options)
  }
  const messages = $('messages')
  if (messages && (update.data || reply.messages)) morph(messages, parseHtml(reply.messages))
}

/** Runs actions and renders fragments in one round trip. Resolves to nothing if the browser is leaving the page. */
export async function exchange(update: Update): Promise<UpdateReply | Response | undefined> {
  const { changes, url = pageUrl(), data } = update
  const turn = ++turns
  // Only a request that changes nothing on the server, and serves one place, may be dropped for a newer one.
  const cancel = data || changes.length > 1 ? undefined : new AbortController()
  for (const { element } of changes.filter(replaces)) {
    started.get(element)?.cancel?.abort()
    started.set(element, { turn, cancel })
    element.ariaBusy = 'true'
  }
  const body = data ?? new FormData()
  body.set('J:FRAGMENTS', JSON.stringify(changes.filter(({ mode }) => mode !== 'Delete').map(requestFor)))
  intend(url)
  inFlight++
  try {
    const response = await whileWaiting(post('update', url, body, cancel?.signal))
    if (kindOf(response) === 'redirect')
      return void location.assign(((await response.json()) as RedirectReply).redirect)
    // A rule answered with something else: a page that refuses, say.
    if (kindOf(response) !== 'update') return data ? response : void location.assign(url)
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

/** Whether the right answer to a failed read is to load the page, which shows the refusal or brings fresh tokens. */
export const needsFullLoad = (error: unknown): boolean =>
  error instanceof Refusal && [401, 403, 404, 409].includes(error.status)
