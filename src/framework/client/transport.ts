import { create } from './dom.js'
import { Refusal } from './status.js'
import type { Fragments, RequestKind } from './wire.js'

/** Posts to the page's own URL, so that the page's rules apply. Throws unless the app itself answered. */
export async function post(kind: RequestKind, url: string, data: FormData, signal?: AbortSignal): Promise<Response> {
  const hasFiles = [...data.values()].some((value) => value instanceof File && value.name !== '')
  const texts = [...data].filter((entry): entry is [string, string] => typeof entry[1] === 'string')
  const reply = await fetch(url, {
    method: 'POST',
    headers: { 'Jifty-Request': kind, Accept: 'application/json, text/html;q=0.9' },
    body: hasFiles && kind !== 'validate' && kind !== 'complete' ? data : new URLSearchParams(texts),
    signal,
  })
  if (reply.headers.get('Content-Type')?.includes('problem+json'))
    throw new Refusal(reply.status, (await reply.json()).detail)
  if (!reply.headers.has('Jifty-Reply'))
    throw new Refusal(reply.status, `The server answered with status ${reply.status}.`)
  return reply
}

export const kindOf = (reply: Response): string | null => reply.headers.get('Jifty-Reply')

/** Adds the stylesheets and scripts that new markup needs. Resolves once the stylesheets have loaded. */
export function loadAssets({ styles, scripts }: Pick<Fragments, 'styles' | 'scripts'>): Promise<unknown> {
  const pathOf = (url: string): string => new URL(url, location.href).pathname
  const present = [...document.querySelectorAll<HTMLLinkElement & HTMLScriptElement>('link[href],script[src]')].map(
    (tag) => pathOf(tag.href ?? tag.src),
  )
  const isNew = (url: string): boolean => !present.includes(pathOf(url))
  for (const src of scripts.filter(isNew)) document.head.append(create('script', { type: 'module', src }))
  const load = (href: string): Promise<unknown> =>
    new Promise((settle) =>
      document.head.append(create('link', { rel: 'stylesheet', href, onload: settle, onerror: settle })),
    )
  return Promise.all(styles.filter(isNew).map(load))
}
