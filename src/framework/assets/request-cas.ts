import type { InnerContext } from '../request/context.js'
import type { Cas, ContentStore } from './cas.js'

export const CAS_PREFIX = '/__jifty/cas/'

export interface RequestCas extends Cas {
  /** The URL that serves a key's content as immutable. */
  url(domain: string, key: string): string
  /** Ends the request with the latest content of a name, or 404. Browsers revalidate it and get 304 if it is the same. */
  serveByName(domain: string, name: string): never
}

export function requestCas(ctx: Pick<InnerContext, 'url' | 'halt'>, cas: ContentStore): RequestCas {
  return {
    publish: (...publication) => cas.publish(...publication),
    key: (domain, name) => cas.key(domain, name),
    retrieve: (domain, key) => cas.retrieve(domain, key),
    unpublish: (domain, name) => cas.unpublish(domain, name),
    url: (domain, key) => ctx.url(`${CAS_PREFIX}${domain}/${key}`),
    serveByName: (domain, name) =>
      ctx.halt({ kind: 'asset', find: () => cas.assetByName(domain, name), cacheControl: 'private, no-cache' }),
  }
}
