import { $ } from './dom.js'
import { effects } from './effects.js'
import { Form } from './form-api.js'
import { startForms } from './forms.js'
import { rememberPage } from './markup.js'
import { startRegions } from './regions.js'
import { startSelfLoading } from './self-loading.js'
import { pubsub as ownPubsub, startSocket } from './socket.js'
import { update } from './update.js'
import { startValidation } from './validation.js'

const own = Object.assign(effects, { $, Form, update })

/** The browser API. It is also the global `Jifty`. Assign to `Jifty.Effect` to use effects of your own. */
export const Jifty: typeof own = window.Jifty ?? own

/** The page's end of the socket. It is also the global `pubsub`. */
export const pubsub: typeof ownPubsub = window.Jifty ? window.pubsub : ownPubsub

declare global {
  interface Window {
    Jifty: typeof own
    pubsub: typeof ownPubsub
  }
}

// A page morphed across a deploy may bring a second copy of the runtime.
if (!window.Jifty) {
  Object.assign(window, { Jifty, pubsub })
  rememberPage()
  for (const start of [startForms, startValidation, startRegions, startSelfLoading, startSocket]) start()
}
