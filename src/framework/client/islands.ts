// Starts the page's islands. It is an entry of its own, so Preact reaches only the pages that have one.
import { Island } from './island.js'
import { installHooks, slotHolders } from './island-hooks.js'
import { pinIslands } from './island-morph.js'
import { rangesIn } from './island-range.js'
import type { Morphing } from './morph.js'

const islands = new Map<number | undefined, Island>()
let serials = 0

const pathOf = (url: string): string => new URL(url, location.href).pathname.split('/__jifty/')[1] ?? ''

/** Starts the islands that have come, and ends those that have gone. One in a slot that is hidden has not gone. */
function takeStock(): void {
  const hidden = [...slotHolders.values()].filter(({ isConnected }) => !isConnected)
  const present = new Set<Island>()
  for (const range of [document, ...hidden].flatMap(rangesIn)) {
    let island = islands.get(range.marker.serial)
    if (island && !present.has(island)) island.range = range
    else island = range.start.isConnected ? new Island(range, ++serials) : undefined
    if (island) present.add(island)
  }
  for (const island of islands.values()) if (!present.has(island)) island.dispose()
  islands.clear()
  for (const island of present) islands.set(island.serial, island)
}

function start(): void {
  installHooks()
  takeStock()
  const mayHoldIsland = (node: Node): boolean => node instanceof Comment || node.hasChildNodes()
  new MutationObserver((records) => {
    if (records.some(({ addedNodes, removedNodes }) => [...addedNodes, ...removedNodes].some(mayHoldIsland)))
      takeStock()
  }).observe(document, { childList: true, subtree: true })

  document.addEventListener('jifty:morph', (event) => {
    const morphing = (event as CustomEvent<Morphing>).detail
    morphing.afterwards.push(takeStock, ...pinIslands(morphing, islands))
  })

  addEventListener('jifty:island', (event) => {
    const { url, module } = (event as CustomEvent).detail
    for (const island of islands.values())
      if (island.isLive && pathOf(island.range.marker.src) === pathOf(url)) island.show(module.default)
  })
}

// After a deploy, an open page can be sent a second copy of this file.
const STARTED = Symbol.for('jifty.islands')
if (!Reflect.has(window, STARTED)) {
  Reflect.set(window, STARTED, true)
  start()
}
