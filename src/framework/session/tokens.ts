import { UsageError } from '../support/errors.js'
import type { Signer } from './signer.js'

/** Signs an app's own tokens with the site's secret. Their data can be read, but not changed or used for another purpose. */
export interface Tokens {
  /** A token of JSON data that is safe in a URL, good for `minutes`: a day by default. */
  sign(purpose: string, data: unknown, options?: { minutes?: number }): string
  /** Its data, unless it is forged, has expired or was made for another purpose. */
  verify<T = unknown>(purpose: string, token: unknown): T | undefined
}

/** The prefix keeps them apart from the framework's own. */
export function tokensBy(signer: Signer): Tokens {
  return {
    sign(purpose, data, { minutes = 24 * 60 } = {}) {
      if (!Number.isFinite(minutes)) throw new UsageError(`sign('${purpose}') needs a finite number of minutes.`)
      return signer.sign(`app ${purpose}`, data, Date.now() + minutes * 60_000)
    },
    verify: (purpose, token) => signer.verify(`app ${purpose}`, token),
  }
}
