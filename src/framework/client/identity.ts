// Decides which node of new markup is which of the old. Nothing here looks at the page itself.
import { all, CONTROLS, FORM } from './dom.js'
import { monikerOf, parseName } from './form-fields.js'
import { islandData, opensIsland } from './island-range.js'
import { childrenOf, keys } from './markup.js'

/** What `useId` gives, which changes from one rendering to the next. */
const GENERATED_ID = /^(?:P0|F_.+)-\d+$/

const ROW = 'li,tr,article'
const LEADS_SOMEWHERE = 'a,form[method=post]:not([data-jifty-form]),button,[type=hidden]:not([name^="J:"])'

/** What tells a node from its siblings, from the surest clue to the weakest. */
type Clues = [ids: string[], records: string[], likeness: string[], text: string[], targets: string[]]
const IDS = 0
const RECORDS = 1
const LIKENESS = 2
const TEXT = 3
const TARGETS = 4

interface Traits {
  /** A node never becomes one of another kind. */
  kind: string
  /** Its own, without its descendants'. */
  clues: Clues
  /** Those that it is bound to. */
  records: string[]
  /** Whether it is the same thing when it turns up under another parent. */
  travels: boolean
}

function remembered<T>(work: (node: Node) => T): (node: Node) => T {
  const known = new WeakMap<Node, T>()
  return (node) => known.get(node) ?? (known.set(node, work(node)).get(node) as T)
}

/** The hidden inputs that register a form's actions, or the one action that a field belongs to. */
export function registrationsOf(element: Element): HTMLInputElement[] {
  const moniker = monikerOf(element)
  const form = element.closest(FORM)
  if (!form || !(moniker || form === element)) return []
  return all(moniker ? `input[name="J:A-${CSS.escape(moniker)}"]` : 'input[name^="J:A-"]', form)
}

/** The ids of a form's fields hold its moniker, which may follow from its place. */
function isTelling(id: string, element: Element): boolean {
  const form = id && element.closest(FORM)
  const isOfField = form && registrationsOf(form).some((input) => id.startsWith(`${monikerOf(input)}-`))
  return !isOfField && !GENERATED_ID.test(id)
}

function elementTraits(element: Element, clues: Clues): Pick<Traits, 'kind' | 'travels'> {
  const get = (name: string): string => element.getAttribute(name) ?? ''
  const actions = new Set<string>()
  for (const { name, dataset } of registrationsOf(element)) {
    const isNamed = 'named' in dataset
    actions.add(`${dataset.action}${isNamed ? name : ''}${dataset.about ? '#' : ''}`)
    if (isNamed) clues[IDS].push(name)
    if (dataset.about) clues[RECORDS].push(dataset.about)
    if (dataset.about) clues[LIKENESS].push(name)
  }
  const id = isTelling(get('id'), element) ? get('id') : ''
  if (id) clues[IDS].push(id)

  const field = parseName(get('name'))
  const choice = element.matches('[type=checkbox],[type=radio],option') ? get('value') : ''
  const control = element.matches(CONTROLS) ? `${field ? field.field : get('name')} ${get('type')} ${choice}` : choice
  if (control || element.matches('summary')) clues[LIKENESS].push(control || element.textContent)
  // Where a region's link leads depends on the other regions too.
  const target = element.matches(LEADS_SOMEWHERE) && ['data-change', 'href', 'action', 'value'].map(get).find(Boolean)
  if (target) clues[LIKENESS].push(target + element.textContent)
  if (target) clues[TARGETS].push(target)

  // A script runs when it is added, and not when it is changed.
  const script = element.matches('script') ? get('src') + element.textContent : ''
  const isKeyed = keys.has(element)
  const kind = [isKeyed ? '' : id, ...actions, control, script, element.hasAttribute('data-keep')].join()
  return { kind, travels: !isKeyed && (id !== '' || actions.size > 0) }
}

export const traitsOf = remembered((node): Traits => {
  const clues: Clues = [[], [], [], [], []]
  const { kind, travels } = node instanceof Element ? elementTraits(node, clues) : { kind: '', travels: false }
  const first = node.nodeName === 'JIFTY-ISLAND' ? node.firstChild : node
  const island = first && opensIsland(first) ? islandData(first) : undefined
  if (island) clues[LIKENESS].push(island.src + island.props)
  if (island?.about) clues[RECORDS].push(island.about)
  return {
    kind: [node.nodeName, keys.get(node), kind, island?.src, island?.about].join(),
    clues,
    records: clues[RECORDS],
    travels,
  }
})

function isListItem(node: Node): boolean {
  if (!(node instanceof Element)) return false
  const isLike = (other: Element | null): boolean => node.className !== '' && other?.className === node.className
  return keys.has(node) || node.matches(ROW) || isLike(node.previousElementSibling) || isLike(node.nextElementSibling)
}

/** With those of its descendants. The items of a list come and go, so they give only their ids. */
const cluesIn = remembered((node): Clues => {
  const clues = traitsOf(node).clues.map((own) => [...own]) as Clues
  for (const child of childrenOf(node))
    for (const [rank, found] of cluesIn(child).entries())
      if (rank === IDS || !isListItem(child)) for (const clue of found) clues[rank]?.push(clue)
  return clues
})

const cluesAt = (node: Node, rank: number): Set<string> =>
  new Set(rank === TEXT ? [node.textContent ?? ''] : cluesIn(node)[rank])

export function areOfOtherRecords(old: Node, fresh: Node): boolean {
  const [before, after] = [cluesAt(old, RECORDS), cluesAt(fresh, RECORDS)]
  return before.size > 0 && after.size > 0 && ![...before].some((record) => after.has(record))
}

/** For each node, the clues of one rank that none of the others has. */
function tellingClues(nodes: readonly Node[], rank: number): Map<Node, string[]> {
  const owners = new Map<string, Node | undefined>()
  for (const node of nodes)
    for (const clue of cluesAt(node, rank)) owners.set(clue, owners.has(clue) ? undefined : node)
  const telling = new Map(nodes.map((node): [Node, string[]] => [node, []]))
  for (const [clue, owner] of owners) telling.get(owner as Node)?.push(clue)
  return telling
}

/** Whether siblings of one kind stand for records, so that none may be taken for another just by its place. */
function areRows(olds: readonly Node[], freshes: readonly Node[]): boolean {
  const [first] = olds
  const most = Math.max(olds.length, freshes.length)
  if (!(first instanceof Element)) return false
  if (first.matches(`form,${CONTROLS}`)) return true
  if (keys.has(first)) return most > 1
  return most > 2 || first.matches('a,button') || olds.some(isListItem) || freshes.some(isListItem)
}

function pairKind(olds: readonly Node[], freshes: readonly Node[], pairs: Map<Node, Node>): void {
  const isOfRows = areRows(olds, freshes)
  const free = new Set(olds)
  const pair = (old: Node | undefined, fresh: Node): boolean =>
    old !== undefined && !(isOfRows && areOfOtherRecords(old, fresh)) && free.delete(old) && !!pairs.set(fresh, old)
  const identified = new Set<Node>()
  const isPlain = !(olds[0] instanceof Element || opensIsland(olds[0] as Node))
  const needsClues = !isPlain && (isOfRows || olds.length + freshes.length > 2)

  for (let rank = 0; needsClues && free.size > 0 && rank <= TARGETS; rank++) {
    const [before, after] = [tellingClues(olds, rank), tellingClues(freshes, rank)]
    const owners = new Map([...before].flatMap(([old, clues]) => clues.map((clue) => [clue, old])))
    for (const [node, clues] of rank === LIKENESS || rank === TEXT ? [] : [...before, ...after])
      if (clues.length > 0) identified.add(node)
    for (const [fresh, clues] of after) {
      const votes = new Map<Node | undefined, number>()
      for (const clue of pairs.has(fresh) ? [] : clues) {
        const old = owners.get(clue)
        const count = (votes.get(old) ?? 0) + 1
        votes.set(old, count)
        // Two rows may well share an author, so most of their clues have to agree.
        const isEnough = rank === IDS || 2 * count > Math.min(clues.length, before.get(old as Node)?.length ?? 0)
        if (isEnough && pair(old, fresh)) break
      }
    }
  }

  const isLoneForm = olds.length + freshes.length === 2 && olds[0] instanceof HTMLFormElement
  const isKnownByClues = (node: Node): boolean => isOfRows && !isLoneForm && identified.has(node)
  const unknown = [...free].filter((old) => !isKnownByClues(old)).reverse()
  for (const fresh of freshes) if (!pairs.has(fresh) && !isKnownByClues(fresh)) pair(unknown.pop(), fresh)
}

/** Gives the old node for each fresh one that has one. Both lists are siblings. */
export function pairUp(olds: readonly Node[], freshes: readonly Node[]): Map<Node, Node> {
  const kinds = new Map<string, [Node[], Node[]]>()
  for (const [side, nodes] of [olds, freshes].entries()) {
    for (const node of nodes) {
      const { kind } = traitsOf(node)
      kinds
        .set(kind, kinds.get(kind) ?? [[], []])
        .get(kind)
        ?.[side]?.push(node)
    }
  }
  const pairs = new Map<Node, Node>()
  for (const [before, after] of kinds.values()) if (before.length > 0) pairKind(before, after, pairs)
  return pairs
}
