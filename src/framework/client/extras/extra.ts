// Each other file here is an entry of its own, which only the pages that use its feature load.
import { Jifty } from '../index.js'
import { served } from '../markup.js'

/** After a deploy a page can be sent a second copy of the runtime, which stays idle. */
export function startExtra(start: () => void): void {
  if (Jifty && served.has(document.documentElement)) start()
}
