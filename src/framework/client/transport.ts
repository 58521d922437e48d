import { emit } from './dom.js'
import { Refusal } from './status.js'
import { t } from './text.js'
import type { RequestKind } from './wire.js'

/** The detail of the `jifty:upload` event. A listener that sends the request itself sets `reply`. */
export interface Uploading {
  url: string
  init: { headers: Record<string, string>; body: FormData | URLSearchParams }
  reply?: Promise<Response>
}

export interface Sending {
  signal?: AbortSignal
  form?: HTMLFormElement
}

/** Posts to the page's own URL, so that the page's rules apply. Throws at an error that is no page of the app's. */
export async function post(
  kind: RequestKind,
  url: string,
  data: FormData,
  { signal, form }: Sending = {},
): Promise<Response> {
  const hasFiles = [...data.values()].some((value) => value instanceof File && value.name !== '')
  const texts = [...data].filter((entry): entry is [string, string] => typeof entry[1] === 'string')
  const headers = { 'Jifty-Request': kind, Accept: 'application/json, text/html;q=0.9' }
  const isUpload = hasFiles && kind !== 'validate' && kind !== 'complete'
  const request: Uploading = { url, init: { headers, body: isUpload ? data : new URLSearchParams(texts) } }
  if (isUpload && form) emit(form, 'jifty:upload', request)
  const reply = await (request.reply ?? fetch(url, { method: 'POST', signal, ...request.init }))
  if (reply.headers.get('Content-Type')?.includes('problem+json'))
    throw new Refusal(reply.status, (await reply.json()).detail)
  if (!reply.ok && !kindOf(reply))
    throw new Refusal(reply.status, `${t('The server answered with status')} ${reply.status}.`)
  return reply
}

export const kindOf = (reply: Response): string | null => reply.headers.get('Jifty-Reply')
