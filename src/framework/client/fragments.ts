import { parseHtml } from './dom.js'
import { effects } from './effects.js'
import { announceUpdate, type MorphOptions, morph } from './morph.js'
import type { FragmentRequest, Mode } from './wire.js'

export const REGION = '[data-region]'

/** A change to one place in the page. */
export interface Change extends Pick<FragmentRequest, 'path' | 'args'> {
  element: HTMLElement
  mode?: Mode
  effect?: string
}

const POSITIONS = { Top: 'prepend', Bottom: 'append', Before: 'before', After: 'after' } as const

export const regionNamed = (name: string | undefined): HTMLElement | null => document.getElementById(`region-${name}`)
export const nameOf = (region: Element): string => region.id.slice('region-'.length)
export const replaces = ({ mode = 'Replace' }: Change): boolean => mode === 'Replace'

export function requestFor(change: Change): FragmentRequest {
  const { element, path, args } = change
  return { token: element.dataset.region, path, args, adds: !replaces(change) || !element.matches(REGION) }
}

/** Puts a fragment's markup in its place. */
export async function applyChange(
  { element, mode = 'Replace', effect }: Change,
  html: string,
  options?: MorphOptions,
): Promise<void> {
  const content = parseHtml(html)
  const run = (target: Element): unknown => effect && effects.Effect(target, effect)
  if (mode === 'Delete' || (mode === 'Replace' && html === '')) {
    await run(element)
    element.remove()
    announceUpdate()
  } else if (mode === 'Replace') {
    morph(element, element.matches(REGION) ? (content.firstElementChild as Element) : content, options)
    run(element)
  } else {
    const added = [...content.children]
    element[POSITIONS[mode]](content)
    announceUpdate()
    added.forEach(run)
  }
}
