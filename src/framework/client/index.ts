import { startComboboxes } from './combobox.js'
import { $ } from './dom.js'
import { effects } from './effects.js'
import { Form } from './form-api.js'
import { startForms } from './forms.js'
import { startRegions } from './regions.js'
import { startShortcuts } from './shortcuts.js'
import { pubsub, startSocket } from './socket.js'
import { update } from './update.js'
import { startValidation } from './validation.js'

/** The browser API. It is also the global `Jifty`. Assign to `Jifty.Effect` to use effects of your own. */
export const Jifty = Object.assign(effects, { $, Form, update })

export { pubsub }

declare global {
  interface Window {
    Jifty: typeof Jifty
    pubsub: typeof pubsub
  }
}

// A page morphed across a deploy may bring a second copy of the runtime.
if (!window.Jifty) {
  Object.assign(window, { Jifty, pubsub })
  // The combobox hears Enter before the form does.
  for (const start of [startComboboxes, startForms, startValidation, startRegions, startShortcuts, startSocket]) start()
}
