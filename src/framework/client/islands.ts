// Starts the page's islands. It is an entry of its own, so Preact reaches only the pages that have one.
import { Island } from './island.js'
import { installHooks, slotHolders } from './island-hooks.js'
import { islandData, islandsIn } from './island-range.js'

const islands = new Map<Comment, Island>()
let serials = 0

const pathOf = (url: string): string => new URL(url, location.href).pathname.split('/__jifty/')[1] ?? ''

/** After a deploy a page can hold two copies of this file. Each has the Preact that its own islands import. */
const isOfThisBuild = (start: Comment): boolean => pathOf(import.meta.url).endsWith(islandData(start).runtime)

// One whose file a deploy has left as it was stays with the copy that started it.
const STARTED = Symbol.for('jifty.island')

/** Starts the islands that have come, and ends those that have gone. One in a slot that is hidden has not gone. */
function takeStock(): void {
  const hidden = [...slotHolders.values()].filter(({ isConnected }) => !isConnected)
  const present = new Set([document, ...hidden].flatMap(islandsIn))
  for (const [start, island] of islands) {
    if (present.has(start)) continue
    island.dispose()
    islands.delete(start)
  }
  for (const start of present) {
    if (STARTED in start || !start.isConnected || !isOfThisBuild(start)) continue
    islands.set(Object.assign(start, { [STARTED]: true }), new Island(start, ++serials))
  }
}

installHooks()
takeStock()

const mayHoldIsland = (node: Node): boolean => node instanceof Comment || node.hasChildNodes()
new MutationObserver((records) => {
  if (records.some(({ addedNodes, removedNodes }) => [...addedNodes, ...removedNodes].some(mayHoldIsland))) takeStock()
}).observe(document, { childList: true, subtree: true })

addEventListener('jifty:island', (event) => {
  const { url, module } = (event as CustomEvent).detail
  for (const island of islands.values())
    if (island.isLive && pathOf(island.src) === pathOf(url)) island.show(module.default)
})
