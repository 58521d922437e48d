// Carries live islands through a morph. Idiomorph moves an element that has an id and reuses any other node, so each
// of an island's own elements gets an id for the while, and its text is taken out and put back.
import { findSlot, type Island } from './island.js'
import { slotHolders } from './island-hooks.js'
import { type IslandRange, rangesIn } from './island-range.js'
import type { Morphing } from './morph.js'

let turns = 0
let ids = 0

/** Islands that may be the same one: from one file, with one key, below one id. */
function identityOf({ marker: { src, key }, start }: IslandRange, { old, fresh }: Morphing): string {
  const anchor = start.parentElement?.closest('[id]')
  const isWithin = anchor && !anchor.contains(old) && !anchor.contains(fresh)
  return JSON.stringify([src, key, isWithin && anchor.getAttribute('id')].map((part) => part || ''))
}

/** Pairs each island with its next rendering: one with the same props if there is one, and otherwise in order. */
function pairUp(olds: readonly IslandRange[], morphing: Morphing): Map<IslandRange, IslandRange> {
  const pairs = new Map<IslandRange, IslandRange>()
  const free = new Set(rangesIn(morphing.fresh))
  const identify = (range: IslandRange): string => identityOf(range, morphing)
  for (const describe of [(range: IslandRange) => identify(range) + range.marker.props, identify]) {
    const waiting = new Map<string, IslandRange[]>()
    for (const fresh of free) waiting.set(describe(fresh), [...(waiting.get(describe(fresh)) ?? []), fresh])
    for (const old of olds) {
      const fresh = pairs.has(old) ? undefined : waiting.get(describe(old))?.shift()
      if (fresh && free.delete(fresh)) pairs.set(old, fresh)
    }
  }
  return pairs
}

/** Gives elements ids that nothing else has. Returns how to undo that. */
function lendIds(elements: readonly Element[]): () => void {
  const own = elements.map((element) => element.getAttribute('id'))
  for (const element of elements) element.setAttribute('id', `jifty-pinned-${ids++}`)
  return () => {
    for (const [index, element] of elements.entries()) {
      if (own[index] === null) element.removeAttribute('id')
      else element.setAttribute('id', own[index] as string)
    }
  }
}

function standInFor(element: Element): Element {
  // Made in a template's document, where no custom element wakes.
  const standIn = takeContent(undefined).ownerDocument.createElementNS(element.namespaceURI, element.localName)
  standIn.setAttribute('id', element.getAttribute('id') as string)
  return standIn
}

function takeContent(holder: Element | DocumentFragment | undefined): DocumentFragment {
  const content = document.createElement('template').content
  content.append(...(holder?.childNodes ?? []))
  return content
}

function updateSlots(island: Island, contents: Map<string, DocumentFragment>, { morph }: Morphing): void {
  for (const [name, content] of contents) {
    const holder = slotHolders.get(island.slotId(name))
    if (holder instanceof Element) morph(holder, content)
    else slotHolders.set(island.slotId(name), content)
  }
}

/** Keeps the morph away from an island's nodes. Returns what to do once it has found the island's new comments. */
function pin(island: Island, fresh: IslandRange | undefined, morphing: Morphing): () => void {
  const { nodes, elements } = island.range
  // One that is leaving must not hand an element to what takes its place.
  const returnIds = lendIds(fresh ? elements : elements.flatMap((own) => [own, ...own.querySelectorAll('[id]')]))
  for (const node of nodes) if (!(node instanceof Element)) node.remove()
  for (const element of elements) morphing.kept.add(element)

  const turn = ++turns
  const contents = new Map(fresh?.marker.slots.map((name) => [name, takeContent(findSlot(fresh, name))]))
  if (fresh) {
    for (const node of fresh.nodes) node.remove()
    fresh.start.after(...elements.map(standInFor))
    fresh.mark({ serial: island.serial, turn })
  }

  return () => {
    returnIds()
    if (island.isGone) return
    let last: ChildNode = island.range.start
    for (const node of nodes) {
      if (last.nextSibling !== node) last.after(node)
      last = node
    }
    // The morph passes over some parts of a page, such as a form that is being filled in.
    if (island.range.marker.turn === turn) updateSlots(island, contents, morphing)
    island.update()
  }
}

/** Pins the live islands in what is about to be morphed. Those in their slots wait for the slot's own morph. */
export function pinIslands(morphing: Morphing, islands: ReadonlyMap<number | undefined, Island>): Array<() => void> {
  const islandAt = (range: IslandRange): Island | undefined => islands.get(range.marker.serial)
  const outermost = (ranges: IslandRange[]): IslandRange[] => {
    let outer: IslandRange | undefined
    return ranges.filter((range) => {
      if (outer?.contains(range.start)) return false
      outer = range
      return true
    })
  }
  const olds = rangesIn(morphing.old)
  const live = outermost(olds.filter((range) => islandAt(range)?.isLive))
  if (live.length === 0) return []
  const pairs = pairUp(olds, morphing)
  return live.map((range) => pin(islandAt(range) as Island, pairs.get(range), morphing))
}
