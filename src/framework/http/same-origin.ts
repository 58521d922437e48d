import type { IncomingHttpHeaders } from 'node:http'

export interface Origins {
  /** The site's public origin, if it is configured. */
  origin: string
  trustedOrigins: readonly string[]
}

/**
 * Whether a browser sent the request from another site. Browsers always say where a post or a socket comes from;
 * a client that says nothing is no browser, and carries no visitor's cookies.
 */
export function isCrossSite(
  headers: IncomingHttpHeaders,
  host: string | undefined,
  { origin: own, trustedOrigins }: Origins,
): boolean {
  const { origin, 'sec-fetch-site': site } = headers
  if (origin !== undefined && (origin === own || trustedOrigins.includes(origin))) return false
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  if (origin === undefined) return false
  return own !== '' || !URL.canParse(origin) || new URL(origin).host !== host
}
