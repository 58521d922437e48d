// Replies come in any order. Each request takes a turn, so that an earlier one never undoes a later one.

let turns = 0
/** The latest request that was started for each element, and the latest that has changed it. */
export const started = new WeakMap<Element, { turn: number; cancel?: AbortController }>()
export const applied = new WeakMap<Element, number>()

/** How many replies the page has taken in. The server, which does not push the same thing twice, has to hear of each. */
export const replies = { count: 0 }

export const takeTurn = (): number => ++turns

export function isSuperseded(element: Element | null, turn: number): boolean {
  return element !== null && ((started.get(element)?.turn ?? 0) > turn || isSuperseded(element.parentElement, turn))
}

export const isNewerThan = (turn: number, element: Element): boolean => (applied.get(element) ?? 0) > turn
