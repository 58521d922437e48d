import { changePage } from './change-page.js'
import { $, REGION } from './dom.js'
import { effects } from './effects.js'
import { headWishesIn } from './head.js'
import { adopt, childrenOf, parseMarkup, served } from './markup.js'
import { build, type MorphOptions, morph } from './morph.js'
import { reloadInPlace } from './page.js'
import type { FragmentRequest, Mode } from './wire.js'

/** A change to one place in the page. */
export interface Change extends Pick<FragmentRequest, 'path' | 'args'> {
  element: HTMLElement
  mode?: Mode
  effect?: string
}

const POSITIONS = { Top: 'prepend', Bottom: 'append', Before: 'before', After: 'after' } as const

export const regionNamed = (name: string | undefined): HTMLElement | null => $<HTMLElement>(`region-${name}`)
export const nameOf = (region: Element): string => region.id.slice('region-'.length)
export const replaces = ({ mode = 'Replace' }: Change): boolean => mode === 'Replace'

export function requestFor(change: Change): FragmentRequest {
  const { element, path, args } = change
  return { token: element.dataset.region, path, args, adds: !replaces(change) || !element.matches(REGION) }
}

function replace(element: Element, content: DocumentFragment, options?: MorphOptions): void {
  const isRegion = element.matches(REGION)
  // All of another element's content is to go, whoever made it.
  if (!isRegion) adopt(childrenOf(element).filter((child) => !served.has(child)))
  morph(element, isRegion ? (content.firstElementChild as Element) : content, options)
}

/** Puts a fragment's markup in its place. */
export async function applyChange(change: Change, html: string, options?: MorphOptions): Promise<void> {
  const { element, mode = 'Replace', effect, path } = change
  const content = parseMarkup(html)
  const run = (target: Element): unknown => effect && effects.Effect(target, effect)
  const wishes = headWishesIn(element)
  if (mode === 'Delete' || (mode === 'Replace' && html === '')) {
    await run(element)
    await changePage(element, () => {
      element.remove()
      served.delete(element)
    })
  } else if (mode === 'Replace') {
    await changePage(element, () => replace(element, content, options))
    run(element)
  } else {
    const nodes = build(content)
    const [added, elements] = [childrenOf(nodes), [...nodes.children]]
    await changePage(element, () => {
      element[POSITIONS[mode]](nodes)
      adopt(added)
    })
    elements.forEach(run)
  }
  // Only the layout knows what it makes of a title, and whose tags win.
  const isInUrl = replaces(change) && !path && element.matches(REGION)
  if (isInUrl && wishes !== (element.isConnected ? headWishesIn(element) : '')) await reloadInPlace({ isPartial: true })
}
